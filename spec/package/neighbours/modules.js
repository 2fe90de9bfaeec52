// Callback modules, each wrapped whole by `promisifyAll` in a file of modules/, which is compiled with the
// module's own types. A file exports `call(options)`, `check(result)` and `fail()`. Perhaps it also has
// `pitfall()`, a call that a new user would get wrong, and `answersAtOnce`.
import assert from 'node:assert/strict';
import { setImmediate as turn } from 'node:timers/promises';
import { rejection, warnings } from './tools.js';

const row = (specifier, ...also) => ({
  [specifier]: {
    keepsName: true,
    also,
    setUp: () => import(`./modules/${specifier.split('@')[0]}.mjs`),
  },
});

export const ROWS = {
  ...row('aws-sdk@2'),
  ...row('fs-extra@11', '@types/fs-extra@11'),
  ...row('glob@7', '@types/glob@7', '@types/minimatch@5'),
  ...row('jsonwebtoken@9', '@types/jsonwebtoken@9'),
  ...row('nodemailer@6', '@types/nodemailer@6'),
  ...row('request@2', '@types/request@2'),
  ...row('resolve@1', '@types/resolve@1'),
  ...row('tmp@0.2', '@types/tmp@0.2'),
  ...row('xml2js@0.6', '@types/xml2js@0.4'),
  ...row('yauzl@3', '@types/yauzl@2'),
};

/** Starts a call, and has its timeout pass before the module can answer. */
function timedOut(call, options) {
  const timeout = 54_321;
  const { setTimeout } = globalThis;
  let expire;
  globalThis.setTimeout = (callback, ms, ...args) => {
    if (ms === timeout) expire = callback;
    return setTimeout(callback, ms, ...args);
  };
  const wait = call({ ...options, timeout });
  globalThis.setTimeout = setTimeout;
  expire();
  return wait;
}

/** Ends a call early. Its result must then come as a late one. */
const endedEarly = (end, expected) => async (module) => {
  let onLateResult;
  const late = new Promise((resolve) => (onLateResult = resolve));
  const wait = end(module.call, { label: 'the module', onLateResult });
  if (module.answersAtOnce) return module.check(await wait);
  assert.match((await rejection(wait)).message, expected);
  return module.check(await late);
};

export const SCENARIOS = {
  success: async ({ call, check }) => check(await call({})),
  failure: async ({ fail, failure }) => assert.match((await rejection(fail())).message, failure),
  timeout: endedEarly(timedOut, /^Timed out .* the callback of .* on the module/),
  cancel: endedEarly((call, options) => {
    const wait = call(options);
    wait.cancel();
    return wait;
  }, /cancelled/),
  async 'a signal that has aborted'({ call }) {
    assert.equal(await rejection(call({ signal: AbortSignal.abort('why') })), 'why');
  },
  async 'its pitfall is told'({ pitfall, advice }) {
    if (pitfall === undefined) return;
    const error = await pitfall().catch((thrown) => thrown);
    await turn();
    assert.match(String([error, ...warnings.splice(0)]), advice);
  },
};
