// Node prints an error's properties after its stack frames. For an error from an HTTP client, that
// list can take a thousand lines, so this file shortens it.

/**
 * Matches the last line of a stack trace if it ends in `{`, which starts the error's list of
 * properties.
 */
const OPENING = /^( *) {4}(?:at |\.\.\. \d+ ).* \{$/;
/** Matches the first line of a printed error, including one that is another error's `cause`. */
const HEADING = /^ *(?:\[?cause\]?: |\w*(?:Error|Exception)(?: \[\w+\])?: |error: )/;
/** How many headings of nested errors, such as a `cause`, to keep in a shortened list. */
const KEPT_HEADINGS = 2;
/** Matches a `code` or `status` property with a short, one-line value. These identify an error. */
const IDENTIFYING = /^(?:code|status): .{0,99}[^[{(+]$/;

/**
 * The place in printed output where Node has listed an error's properties: a range of lines, and
 * their indentation.
 */
interface List {
  start: number;
  end: number;
  indent: string;
}

/** Finds the last top-level list of error properties in `lines`. */
function lastList(lines: string[]): List | undefined {
  let list: List | undefined;
  for (const [index, line] of lines.entries()) {
    if (index === list?.end && line.startsWith(list.indent)) {
      list.end++;
    } else {
      const opening = OPENING.exec(line);
      if (opening) list = { start: index + 1, end: index + 1, indent: `${opening[1]}  ` };
    }
  }
  return list;
}

/**
 * Returns the lines above an error's property list, which hold its message and stack. They start at
 * the error's first line, such as `TypeError: …`. If no such line is within `room` lines of the
 * list, returns the `room / 2` lines just above the list.
 */
function linesAbove(lines: string[], { start }: List, room: number): string[] {
  const above = lines.slice(Math.max(0, start - room), start);
  const heading = above.findLastIndex((line) => HEADING.test(line));
  return above.slice(heading >= 0 ? heading : -Math.floor(room / 2));
}

/**
 * Shortens the property list of the last error in `lines`, until that error fits in `room` lines.
 * The first properties are replaced by a summary line. The last ones are kept, because they often
 * explain the failure.
 */
export function foldProperties(
  lines: string[],
  room: number,
  fits: (lines: string[]) => boolean,
): string[] {
  const list = lastList(lines);
  if (list === undefined) return lines;
  const above = linesAbove(lines, list, room);
  const properties = lines.slice(list.start, list.end);
  const below = lines.slice(list.end);
  if (fits([...above, ...properties, ...below])) return lines;

  const headings = [...properties.entries()].filter(([, line]) => HEADING.test(line));
  const identifying = properties
    .map((line, index) => ({ index, text: line.slice(list.indent.length) }))
    .filter(({ text }) => IDENTIFYING.test(text));
  for (let cut = Math.max(1, properties.length - room); cut <= properties.length; cut++) {
    const kept = headings.filter(([index]) => index < cut).slice(-KEPT_HEADINGS);
    // Collect the `code` and `status` properties that would be cut, to show them in `summary`
    // below.
    const named = identifying.filter(({ index }) => index < cut).map(({ text }) => `${text} `);
    const count = cut - kept.length - named.length;
    if (count === 0) continue;
    const summary = `${list.indent}${named.join('')}... ${count} ${count === 1 ? 'line' : 'lines'} of properties`;
    const shown = [...kept.map(([, line]) => line), summary, ...properties.slice(cut)];
    if (fits([...above, ...shown, ...below])) {
      return [...lines.slice(0, list.start), ...shown, ...below];
    }
  }
  return lines;
}
