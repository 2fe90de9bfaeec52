import type { KnownOptions } from '../../core/arguments/unknown-options.js';

const COMMON = ['multiArgs', 'filter', 'rejectionEvents'];
const COUNT = 'Use iterateEvents() with "limit", and its toArray()';
const PEERS = {
  close: 'Use "resolutionEvents"',
  count: COUNT,
  lowWaterMark: 'An emitter is resumed at half of "highWaterMark"',
  rejectionMultiArgs: 'An EventError has all arguments as "args"',
  resolveImmediately: 'Read from iterateEvents() as the events come',
};
const ONE_EVENT = 'It waits for one event; use iterateEvents() for several';
const ENDING = 'To end the wait on another event, use "rejectionEvents"';

/**
 * The options of `iterateEvents`, and advice for users who pass an option of `events.on` or
 * p-event.
 */
export const ITERATE_OPTIONS: KnownOptions = {
  caller: 'iterateEvents',
  own: [...COMMON, 'resolutionEvents', 'limit', 'highWaterMark', 'maxBuffered', 'overflow'],
  foreign: { ...PEERS, lowWatermark: PEERS.lowWaterMark },
};

/** The options of `waitForEvent`, and advice for users who pass an option of a similar function. */
export const EVENT_OPTIONS: KnownOptions = {
  caller: 'waitForEvent',
  own: COMMON,
  foreign: {
    ...PEERS,
    close: ENDING,
    resolutionEvents: ENDING,
    limit: COUNT,
    highWaterMark: ONE_EVENT,
    lowWaterMark: ONE_EVENT,
  },
};
