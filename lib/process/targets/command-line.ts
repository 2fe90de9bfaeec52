/** Quotes text so that a POSIX shell reads it as one word, unchanged. */
export function quote(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

/** A command as someone would type it, for messages. */
export function commandLine(words: readonly string[]): string {
  return words.map((word) => (/^[\w%+,./:=@-]+$/.test(word) ? word : quote(word))).join(' ');
}

const LONGEST_SHOWN = 300;

/** Formats a command line for an error message, and shortens a very long one. */
export function showCommand(line: string): string {
  const more = line.length - LONGEST_SHOWN;
  return more > 50
    ? `\`${line.slice(0, LONGEST_SHOWN)}…\` (${more} more characters)`
    : `\`${line}\``;
}
