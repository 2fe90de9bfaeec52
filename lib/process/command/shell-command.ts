// With a shell, the quoted arguments are appended to the command. After a newline they would be a command of
// their own, and in a comment or an open quote their quoting would not hold.
import { invalidValue } from '../../core/arguments/checks.js';

const ADVICE = {
  newline: 'end in a newline. Remove it, or end with ";" if the arguments are the next command',
  comment: 'end in a comment. Remove it, or quote the "#" if that is text',
  quote: 'end in an open quote. Close it: the arguments are quoted for you',
};

/** Each has rules of its own for `#` or for quotes, and some differ between shells. */
const OPENING = /\$[({[]|`|<<|\s=~\s|[<>?*+@!]\(|\$'[^']*\\'/y;
/** In zsh `(#i)` is a flag of a glob, and in fish a backslash escapes a single quote. */
const DIALECT = /\(#|'[^']*\\'/y;
const PLAIN_SHELL = /(^|\/)(ba|da)?sh$/;
/** No system starts a longer command, and to read it could overflow the stack. */
const LONGEST_READ = 2 * 1024 * 1024;
const OPENING_IN_QUOTES = /\$[({[]|`/;
/** An escaped character, a quoted text, `&&`, or any other character. */
const TOKEN = /\\[^]|'[^']*'|"(?:\\[^]|[^"\\])*"|&&|[^]/y;
const ENDS_WORD = new Set([' ', '\t', '\n', ';', '&', '&&', '|', '(', ')', '<', '>']);
const TAKES_NEXT_COMMAND = new Set([';', '&&', '|']);

function matchAt(pattern: RegExp, text: string, index: number): string {
  pattern.lastIndex = index;
  return pattern.exec(text)?.[0] ?? '';
}

/** The test for a command that cannot be read for sure. */
function plainEndingOf(command: string): 'newline' | undefined {
  // A backslash that is escaped is a letter like any other.
  const plain = command.replaceAll('\\\\', 'x');
  const code = plain.trimEnd();
  const blank = plain.slice(code.length);
  const isContinued = code.endsWith('\\') && blank.lastIndexOf('\n') === 0;
  const takesNextCommand = /(?<!\\)(;|&&|\|)$/.test(code);
  return blank.includes('\n') && !isContinued && !takesNextCommand ? 'newline' : undefined;
}

/** What a command ends in, if that is no place for arguments. */
function badEndingOf(command: string, shell: string | true): keyof typeof ADVICE | undefined {
  if (command.length > LONGEST_READ) return plainEndingOf(command);
  const openings = shell === true || PLAIN_SHELL.test(shell) ? [OPENING] : [OPENING, DIALECT];
  let previous = ' ';
  /** The last token that is not blank, or a newline that has ended its command. */
  let last = '';
  for (let at = 0, token; at < command.length; at += token.length) {
    token = matchAt(TOKEN, command, at);
    const isOpening = openings.some((opening) => matchAt(opening, command, at));
    if (isOpening || (token[0] === '"' && OPENING_IN_QUOTES.test(token))) {
      return plainEndingOf(command);
    }
    if (token === '"' || token === "'") return 'quote';
    if (token === '#' && ENDS_WORD.has(previous)) {
      token = matchAt(/[^\n]*/y, command, at);
      if (at + token.length === command.length) return 'comment';
    } else if (token !== '\\\n') {
      previous = token;
      const isBlank =
        token === ' ' || token === '\t' || (token === '\n' && TAKES_NEXT_COMMAND.has(last));
      if (!isBlank) last = token;
    }
  }
  return last === '\n' ? 'newline' : undefined;
}

/** A quote goes outside the quotes. For fish so does a backslash, which is an escape inside them. */
function quote(word: string, shell: string | true): string {
  const special = /\bfish$/.test(String(shell)) ? /['\\]/g : /'/g;
  return `'${word.replace(special, "'\\$&'")}'`;
}

/** A command for a POSIX shell with its arguments, which stay text. Node would join them as they are. */
export function withArguments(command: string, args: string[], shell: string | true): string {
  const ending = args.length > 0 ? badEndingOf(command, shell) : undefined;
  if (ending === undefined) return [command, ...args.map((arg) => quote(arg, shell))].join(' ');
  const requirement = `shell code that arguments can follow, or one could run as code. So it may not ${ADVICE[ending]}`;
  throw invalidValue('command', requirement, command);
}
