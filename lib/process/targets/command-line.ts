/** Quotes text so that a POSIX shell reads it as one word, unchanged. */
export function quote(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

/** A command as someone would type it, for messages. */
export function commandLine(words: readonly string[]): string {
  return words.map((word) => (/^[\w%+,./:=@-]+$/.test(word) ? word : quote(word))).join(' ');
}
