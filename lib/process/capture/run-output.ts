import { StringDecoder } from 'node:string_decoder';
import { Capture, interleave, joinChunks } from './capture.js';
import { endOfBytes, sectionsOf } from './excerpt.js';
import { RunExcerpt, type ShownStream } from './unseen-output.js';

/** A command's two streams of output. */
export const STREAMS = ['stdout', 'stderr'] as const;

/** What a run keeps of its output, and in what form. */
export interface OutputSettings {
  encoding: 'utf8' | 'buffer';
  /** `undefined` if the option `buffer` is false. */
  maxBuffer: number | undefined;
  all: boolean;
  stripFinalNewline: boolean;
}

type Output = string | Buffer;

function withoutFinalNewline(output: Output): Output {
  const isText = typeof output === 'string';
  const end = isText ? output.slice(-2) : output.subarray(-2).toString('latin1');
  const length = output.length - (/\r?\n$/.exec(end)?.[0].length ?? 0);
  return isText ? output.slice(0, length) : output.subarray(0, length);
}

/** Captures the output of one run, and formats it for the run's result and errors. */
export class RunOutput {
  readonly stdout: Capture;
  readonly stderr: Capture;
  readonly #settings: OutputSettings;

  constructor(settings: OutputSettings) {
    this.stdout = new Capture(settings.maxBuffer);
    this.stderr = new Capture(settings.maxBuffer);
    this.#settings = settings;
  }

  fields(): { stdout: Output; stderr: Output; all?: Output } {
    const { encoding, all, stripFinalNewline } = this.#settings;
    const finish = (output: Output): Output => {
      const encoded = encoding === 'buffer' ? output : output.toString();
      return stripFinalNewline ? withoutFinalNewline(encoded) : encoded;
    };
    const stdout = finish(joinChunks(this.stdout.kept));
    const stderr = finish(joinChunks(this.stderr.kept));
    return all ? { stdout, stderr, all: finish(this.#all()) } : { stdout, stderr };
  }

  /** The last lines of each stream, to append to a message. */
  excerpt(): RunExcerpt {
    const ends = STREAMS.map(
      (name) => [name, endOfBytes((size) => this[name].tail(size))] as const,
    );
    const [stdout = '', stderr = ''] = sectionsOf(new Map(ends));
    const show = (name: ShownStream['name'], section: string): ShownStream => {
      const { kept, audience } = this[name];
      return { name, section, isKept: kept.length > 0, audience };
    };
    return new RunExcerpt(show('stdout', stdout), show('stderr', stderr));
  }

  #all(): Output {
    const chunks = interleave([this.stdout.kept, this.stderr.kept]);
    if (this.#settings.encoding === 'buffer') return joinChunks(chunks);
    // Each stream needs its own decoder: a character may be split across two chunks, with a chunk
    // of the other stream between them.
    const decoders = STREAMS.map(() => new StringDecoder());
    const texts = chunks.map(({ bytes, index }) => decoders[index]?.write(bytes));
    return texts.concat(decoders.map((decoder) => decoder.end())).join('');
  }
}
