// What `runMain` prints in the place of an error's excerpt. It comes from the error's `stdout` and `stderr`,
// never from the capture, since the script may have scrubbed those.
import type { SharedExcerpt } from '../../core/host/protocol.js';
import { shared } from '../../core/host/shared.js';
import { propertyOf, stringAt } from '../../core/values/foreign-values.js';
import type { Audience } from '../pipes/stream-flow.js';
import {
  endOfBytes,
  endOfText,
  type Limits,
  messageLimits,
  type ReadEnd,
  section,
} from './excerpt.js';

const MOST_LINES = 200;
const MOST_BYTES = 32 * 1024;

/** By the error whose message has it. */
export const excerpts = shared('excerpts', () => new WeakMap());

/** One of a run's streams, as its error's message showed it. It refers to none of the output. */
export interface ShownStream {
  name: 'stdout' | 'stderr';
  section: string;
  /** Whether the error has a property that ends as the section does. */
  isKept: boolean;
  /** Absent if it was not piped. */
  audience: Audience | undefined;
}

function endOf(output: unknown): ReadEnd | undefined {
  if (Buffer.isBuffer(output)) return endOfBytes((size) => output.subarray(-size));
  return typeof output === 'string' ? endOfText(output) : undefined;
}

/** Whether some output has a NUL, or bytes in a row that are not UTF-8. */
const isBinary = (text: string): boolean =>
  text.includes('\0') || text.includes('\ufffd'.repeat(3));

/** Whether a stream had a reader, or the script has put all of it in the message. */
function isSeen(error: object, { name, audience }: ShownStream): boolean {
  const output = stringAt(error, name)?.trim();
  const isInMessage = output !== undefined && stringAt(error, 'message')?.includes(output);
  return audience?.hasReader === true || isInMessage === true;
}

/** The excerpt of a run's error. */
export class RunExcerpt implements SharedExcerpt {
  readonly #streams: [stdout: ShownStream, stderr: ShownStream];

  constructor(stdout: ShownStream, stderr: ShownStream) {
    this.#streams = [stdout, stderr];
  }

  get text(): string {
    return this.#streams.map((stream) => stream.section).join('');
  }

  /** Notes that an error's message has it. `later` is the excerpt of the error's properties, if they came later. */
  attachTo(error: Error, later: RunExcerpt = this): void {
    for (const [index, stream] of this.#streams.entries()) {
      // What a command writes as it is killed must not push out the lines that it was stuck on.
      stream.isKept &&= stream.section === later.#streams[index]?.section;
      // A slice shares the memory of the message.
      const start = error.message.lastIndexOf(stream.section);
      stream.section = error.message.slice(start, start + stream.section.length);
    }
    excerpts.set(error, this);
  }

  expand(error: object, report: string, share: number): string {
    const message = stringAt(error, 'message') ?? '';
    // If the script has edited the message and not the output alike, the output may have what it took out.
    const excerpt = [this.text, this.#render(error, 0)].find(
      (each) => each && message.includes(each),
    );
    return excerpt ? report.replace(excerpt, () => this.#render(error, share)) : report;
  }

  #render(error: object, share: number): string {
    const sectionOf = (stream: ShownStream): string => {
      const read = stream.isKept && endOf(propertyOf(error, stream.name));
      if (!read) return stream.section;
      const isLong = !isSeen(error, stream) && !this.#mayBeData(error, stream, read);
      // If the script has emptied the property, the message is all that shows the cause.
      return (
        section(stream.name, read, this.#limitsOf(stream, isLong ? share : 0)) || stream.section
      );
    };
    return this.#streams.map(sectionOf).join('');
  }

  #mayBeData(error: object, { name }: ShownStream, read: ReadEnd): boolean {
    if (name === 'stderr') return isBinary(read(MOST_BYTES).text);
    const [, stderr] = this.#streams;
    // Nothing is known of a stderr that went elsewhere.
    const isStderrEmpty = stderr.audience !== undefined && stderr.section === '';
    // A caller who asks for bytes expects data.
    const stdout = stringAt(error, name);
    return !isStderrEmpty || stdout === undefined || isBinary(stdout);
  }

  #limitsOf({ name }: ShownStream, share: number): Limits {
    const [, stderr] = this.#streams;
    const least = messageLimits(name, stderr.section !== '');
    return {
      lines: Math.max(least.lines, Math.floor(MOST_LINES * share)),
      bytes: Math.max(least.bytes, Math.floor(MOST_BYTES * share)),
    };
  }
}
