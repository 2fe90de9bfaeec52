// After an error's frames, Node lists its properties. Those of an HTTP client can take a thousand lines.

/** The last frame of an error that has properties, or the line that counts its frames. */
const OPENING = /^( *) {4}(?:at |\.\.\. \d+ ).* \{$/;
/** The first line of an error, or of its cause. */
const HEADING = /^ *(?:\[?cause\]?: |\w*(?:Error|Exception)(?: \[\w+\])?: |error: )/;
/** How many headings of inner errors stay where a list is folded. */
const KEPT_HEADINGS = 2;
/** The properties by which programs tell errors apart, if their value is short and on one line. */
const IDENTIFYING = /^(?:code|status): .{0,99}[^[{(+]$/;

/** Where the lines of a list lie, and what they start with. */
interface List {
  start: number;
  end: number;
  indent: string;
}

/** The last list of properties that is not inside another. */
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

/** The lines of an error above its list, from its heading on. If none is in reach, half of the room. */
function linesAbove(lines: string[], { start }: List, room: number): string[] {
  const above = lines.slice(Math.max(0, start - room), start);
  const heading = above.findLastIndex((line) => HEADING.test(line));
  return above.slice(heading >= 0 ? heading : -Math.floor(room / 2));
}

/**
 * Folds the start of the last error's properties, and only as much as it takes for that error to fit in
 * `room` lines. The rest stay, since they may have the cause, as the `stdout` of `execSync` does.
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
    // These share the line of the summary, so that they never push out the error's heading.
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
