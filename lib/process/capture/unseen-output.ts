// Builds the longer excerpt of output that `runMain` prints for a failed run. It reads the error's
// `stdout` and `stderr` properties and not our own capture, because the script may have removed
// secrets from them.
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

/** Maps a run's error to the excerpt of output in its message. */
export const excerpts = shared('excerpts', () => new WeakMap());

/** The excerpt of one stream that appears in an error's message. */
export interface ShownStream {
  name: 'stdout' | 'stderr';
  section: string;
  /** Whether the error's `stdout` or `stderr` property still has this stream's output. */
  isKept: boolean;
  /** Tracks whether anything else has read the stream. `undefined` if the stream was not piped. */
  audience: Audience | undefined;
}

function endOf(output: unknown): ReadEnd | undefined {
  if (Buffer.isBuffer(output)) return endOfBytes((size) => output.subarray(-size));
  return typeof output === 'string' ? endOfText(output) : undefined;
}

/** Whether text looks like binary data: it has a NUL, or three invalid UTF-8 sequences in a row. */
const isBinary = (text: string): boolean =>
  text.includes('\0') || text.includes('\ufffd'.repeat(3));

/**
 * Whether the user has probably seen this stream's output already. We assume so if the script read
 * the stream itself, or if the whole output is in the error's message.
 */
function isSeen(error: object, { name, audience }: ShownStream): boolean {
  const output = stringAt(error, name)?.trim();
  const isInMessage = output !== undefined && stringAt(error, 'message')?.includes(output);
  return audience?.hasReader === true || isInMessage === true;
}

/** The last lines of stdout and stderr that are quoted in the message of a run's error. */
export class RunExcerpt implements SharedExcerpt {
  readonly #streams: [stdout: ShownStream, stderr: ShownStream];

  constructor(stdout: ShownStream, stderr: ShownStream) {
    this.#streams = [stdout, stderr];
  }

  get text(): string {
    return this.#streams.map((stream) => stream.section).join('');
  }

  /**
   * Records that `error.message` quotes this excerpt of the output, so that `runMain` can print a
   * longer version.
   *
   * After a timeout, pass a second excerpt as `later`, taken once the command has been killed.
   * Comparing the two shows whether the command wrote more.
   */
  attachTo(error: Error, later: RunExcerpt = this): void {
    for (const [index, stream] of this.#streams.entries()) {
      // Clear `isKept` if the command wrote more while it was being killed. `error.stdout` or
      // `error.stderr` then ends with that later output, so we must not rebuild the excerpt from
      // there. We print the original excerpt, which shows where the command was stuck.
      stream.isKept &&= stream.section === later.#streams[index]?.section;
      // Replace `section` with an identical slice of the error's message, to save memory. In V8 a
      // slice shares the memory of its source string, so the text is stored only once.
      const start = error.message.lastIndexOf(stream.section);
      stream.section = error.message.slice(start, start + stream.section.length);
    }
    excerpts.set(error, this);
  }

  expand(error: object, report: string, share: number): string {
    const message = stringAt(error, 'message') ?? '';
    // Lengthen the excerpt only if we find it intact in the error's message. If we do not, the
    // script may have edited the message to remove a secret, which we must not print again.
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
      // The new section is empty if the script has cleared `error.stdout` or `error.stderr`. Fall
      // back to the original section in that case.
      return (
        section(stream.name, read, this.#limitsOf(stream, isLong ? share : 0)) || stream.section
      );
    };
    return this.#streams.map(sectionOf).join('');
  }

  #mayBeData(error: object, { name }: ShownStream, read: ReadEnd): boolean {
    if (name === 'stderr') return isBinary(read(MOST_BYTES).text);
    const [, stderr] = this.#streams;
    // If stderr was not piped, we cannot tell whether it was empty. `audience` is set only for a
    // piped stream, so it serves as the test for piping.
    const isStderrEmpty = stderr.audience !== undefined && stderr.section === '';
    // If `error.stdout` is not a string, the caller asked for a Buffer. Stdout is then probably
    // data, and not a message for people to read.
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
