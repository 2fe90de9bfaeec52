// After an error's frames, Node lists its properties. Those of an HTTP client can take a thousand lines.

/** The last frame of an error that has properties, or the line that counts its frames. */
const OPENING = /^( *) {4}(?:at |\.\.\. \d+ ).* \{$/;
/** The first line of an error inside another, as its `cause` or among its `errors`. */
const INNER_ERROR = /^ *(?:\[?cause\]?: |\w*Error(?: \[\w+\])?: )/;
const KEPT_ERRORS = 2;

function foldList(list: string[], indent: string): string[] {
  const kept = list.filter((line) => INNER_ERROR.test(line)).slice(0, KEPT_ERRORS);
  const count = list.length - kept.length;
  return count === 0 ? list : [...kept, `${indent}... ${count} lines of properties`];
}

/** Shortens each list of an error's properties to its first inner errors, and a line that counts the rest. */
export function foldProperties(lines: string[], isShort: (list: string[]) => boolean): string[] {
  const parts: string[][] = [];
  for (let at = 0; at < lines.length;) {
    const line = lines[at++] as string;
    parts.push([line]);
    const opening = OPENING.exec(line);
    if (opening === null) continue;
    const indent = `${opening[1]}  `;
    const start = at;
    while (lines[at]?.startsWith(indent)) at++;
    const list = lines.slice(start, at);
    parts.push(isShort(list) ? list : foldList(list, indent));
  }
  return parts.flat();
}
