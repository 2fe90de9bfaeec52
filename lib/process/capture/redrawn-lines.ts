/* oxlint-disable no-control-regex */
import { stripEscapes } from './escapes.js';

/** Stands in for an escape sequence that erases the rest of a line. Unicode keeps it for such uses. */
const ERASE = '\uffff';

/** Each carriage return starts to write over the line again, and what is not covered stays. */
function lastStateOf(line: string): string {
  let shown = '';
  for (const state of line.split(/\r+/).toReversed()) {
    shown += state.replaceAll(ERASE, '').slice(shown.length);
    if (state.includes(ERASE)) break;
  }
  return shown;
}

/** Output without escape sequences, and without overwritten text such as the earlier states of a progress bar. */
export function asOnTerminal(text: string): string {
  if (!text.includes('\r')) return stripEscapes(text);
  const marked = text.replaceAll('\x1b[2K\r', `\r${ERASE}\r`).replace(/\x1b\[[02]?[JK]/g, ERASE);
  return stripEscapes(marked).split('\n').map(lastStateOf).join('\n');
}
