// The buffer options of iterateEvents against kinds of emitter. Chunks of events come as fast as the
// emitter is let, while the reader takes a few in each turn.
import { EventEmitter } from 'node:events';
import { createInterface } from 'node:readline';
import { PassThrough } from 'node:stream';
import { isDeepStrictEqual as isSame } from 'node:util';
import { turn } from '../../support/promises.js';

const emitAll = (emitter) => (values) => values.forEach((value) => emitter.emit('line', value));

/** Each returns an emitter, the name of its event, and how to send a chunk and to end. */
const KINDS = {
  plain() {
    const emitter = new EventEmitter();
    return { emitter, name: 'line', send: emitAll(emitter), end: () => emitter.emit('close') };
  },
  pausable() {
    const source = KINDS.plain();
    const setPaused = (paused) => () => (source.emitter.paused = paused);
    Object.assign(source.emitter, {
      paused: false,
      pause: setPaused(true),
      resume: setPaused(false),
    });
    return source;
  },
  readline() {
    const input = new PassThrough();
    const send = (values) => input.write(`${values.join('\n')}\n`);
    return { emitter: createInterface({ input }), name: 'line', send, end: () => input.end() };
  },
  stream() {
    const emitter = new PassThrough({ objectMode: true });
    const send = (values) => values.forEach((value) => emitter.write(value));
    return { emitter, name: 'data', send, end: () => emitter.end() };
  },
};

function generate({ pick, below, chance }) {
  const options = {
    highWaterMark: pick([undefined, undefined, undefined, 10, 600, Infinity]),
    maxBuffered: pick([undefined, 10, 200, 300, 600, 1000, 1000, Infinity]),
    overflow: pick([undefined, undefined, 'drop-oldest', 'drop-newest']),
  };
  const largest = pick([5, 100, 400, 1000]);
  const chunks = Array.from({ length: 12 }, () => 1 + below(largest));
  return {
    kind: pick(Object.keys(KINDS)),
    hasOther: chance(0.6),
    options,
    chunks,
    pace: pick([20, 300]),
  };
}

async function resultOf(kit, { kind, hasOther, options, chunks, pace }) {
  const { emitter, name, send, end } = KINDS[kind]();
  if (hasOther) emitter.on(name, () => {});
  const values = kit.iterateEvents(emitter, name, { ...options, resolutionEvents: ['close'] });
  const result = { read: 0, sum: 0, isWhole: false, error: undefined };
  let sent = 0;
  const write = async () => {
    for (const length of chunks) {
      do await turn();
      while (emitter.paused && !result.error);
      send(Array.from({ length }, () => String(++sent)));
    }
    end();
  };
  const read = async () => {
    for await (const value of values) {
      result.sum += Number(value);
      if (++result.read % pace === 0) await turn();
    }
  };
  await Promise.all([write(), read().catch(({ code }) => (result.error = code))]);
  return { ...result, isWhole: result.read === sent };
}

async function observe(kits, input) {
  const results = {};
  for (const [name, kit] of Object.entries(kits)) results[name] = await resultOf(kit, input);
  return results;
}

function judge({ earlier, last, current }) {
  if (earlier.isWhole && !current.isWhole) return 'loses events that 0.4 delivered';
  return isSame(current, last) ? undefined : 'not as in 0.5';
}

export const buffers = {
  name: 'the buffers of iterateEvents',
  count: 1000,
  atOnce: 1,
  generate,
  observe,
  judge,
};
