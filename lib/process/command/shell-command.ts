// With a shell, the quoted arguments are appended to the command, so the end of the command must be
// checked. After a newline, the arguments would run as a separate command. Inside a comment or an
// unclosed quote, their own quoting would not protect them.
import { invalidValue } from '../../core/arguments/checks.js';
import { quote } from '../targets/command-line.js';

const ADVICE = {
  newline: 'end in a newline. Remove it, or end with ";" if the arguments are the next command',
  comment: 'end in a comment. Remove it, or quote the "#" if that is text',
  quote: 'end in an open quote. Close it: the arguments are quoted for you',
};

/**
 * Matches the start of syntax that this file cannot parse, such as `$(` or a here-document. Each of
 * these constructs has its own rules for `#` or quotes, and some differ between shells.
 */
const OPENING = /\$[({[]|`|<<|\s=~\s|[<>?*+@!]\(|\$'[^']*\\'/y;
/**
 * Matches syntax that zsh or fish reads differently from sh. In zsh, `(#` starts a glob flag and
 * not a comment. In fish, `\'` inside single quotes is an escaped quote, and does not end the
 * string.
 */
const DIALECT = /\(#|'[^']*\\'/y;
const PLAIN_SHELL = /(^|\/)(ba|da)?sh$/;
/**
 * The length, in characters, of the longest command that we parse. No system can start a longer
 * command, and parsing one could overflow the stack.
 */
const LONGEST_READ = 2 * 1024 * 1024;
const OPENING_IN_QUOTES = /\$[({[]|`/;
/**
 * Matches one token of a shell command. A token is an escaped character, a whole quoted string,
 * `&&`, or any other single character.
 */
const TOKEN = /\\[^]|'[^']*'|"(?:\\[^]|[^"\\])*"|&&|[^]/y;
const ENDS_WORD = new Set([' ', '\t', '\n', ';', '&', '&&', '|', '(', ')', '<', '>']);
const TAKES_NEXT_COMMAND = new Set([';', '&&', '|']);

function matchAt(pattern: RegExp, text: string, index: number): string {
  pattern.lastIndex = index;
  return pattern.exec(text)?.[0] ?? '';
}

/**
 * The fallback of `badEndingOf` for a command that is too complex to parse. It checks only whether
 * the command ends in a newline, after which an appended argument would run as a new command.
 */
function plainEndingOf(command: string): 'newline' | undefined {
  // Replace each escaped backslash (`\\`) with a letter. Every backslash that remains then escapes
  // the character after it.
  const plain = command.replaceAll('\\\\', 'x');
  const code = plain.trimEnd();
  const blank = plain.slice(code.length);
  const isContinued = code.endsWith('\\') && blank.lastIndexOf('\n') === 0;
  const takesNextCommand = /(?<!\\)(;|&&|\|)$/.test(code);
  return blank.includes('\n') && !isContinued && !takesNextCommand ? 'newline' : undefined;
}

/**
 * Checks whether arguments can safely be appended to a command. Returns `undefined` if so, and
 * otherwise the kind of ending that is in the way, such as `'comment'`.
 */
function badEndingOf(command: string, shell: string | true): keyof typeof ADVICE | undefined {
  if (command.length > LONGEST_READ) return plainEndingOf(command);
  const openings = shell === true || PLAIN_SHELL.test(shell) ? [OPENING] : [OPENING, DIALECT];
  let previous = ' ';
  /**
   * The last token so far, ignoring spaces and tabs. A newline is ignored only after `;`, `&&` or
   * `|`, where the shell expects another command. Any other newline is recorded here.
   */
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

/**
 * Quotes a word for `shell`. fish treats a backslash as an escape even inside single quotes, so for
 * fish we escape backslashes too. The result is also safe if the shell turns out not to be fish.
 */
function quoteFor(shell: string | true, word: string): string {
  return /\bfish$/.test(String(shell)) ? `'${word.replace(/['\\]/g, "'\\$&'")}'` : quote(word);
}

/**
 * Appends arguments to a command for a POSIX shell, quoted so that they stay literal text. Node
 * would append them unquoted.
 */
export function withArguments(command: string, args: string[], shell: string | true): string {
  const ending = args.length > 0 ? badEndingOf(command, shell) : undefined;
  if (ending === undefined) return [command, ...args.map((arg) => quoteFor(shell, arg))].join(' ');
  const requirement = `shell code that arguments can follow, or one could run as code. So it may not ${ADVICE[ending]}`;
  throw invalidValue('command', requirement, command);
}
