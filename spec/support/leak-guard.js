// Wraps every spec, so that it fails if it leaves a handle, or causes a warning or an unhandled
// rejection that it did not take.
import { setImmediate as turn, setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';

const warnings = [];
const rejections = [];
const cleanups = [];

/** Runs `cleanup` when the current spec ends, before the check for leaks. */
export function onEnd(cleanup) {
  cleanups.push(cleanup);
}

async function take(list) {
  await turn();
  await turn();
  return list.splice(0);
}

/** The process warnings so far, which then no longer fail the spec. */
export const takeWarnings = () => take(warnings);
/** The unhandled rejections so far, which then no longer fail the spec. */
export const takeUnhandled = () => take(rejections);

function handlesBeyond(baseline) {
  const handles = process.getActiveResourcesInfo();
  for (const kind of baseline) if (handles.includes(kind)) handles.splice(handles.indexOf(kind), 1);
  return handles;
}

async function checkForLeaks(baseline) {
  await turn();
  // A timer is gone as soon as it is cleared. Other handles take a few turns of the loop to close.
  expect(handlesBeyond(baseline), 'timers left').not.to.include('Timeout');
  for (let tries = 0; handlesBeyond(baseline).length > 0 && tries < 100; tries++) await sleep(10);
  expect(handlesBeyond(baseline), 'handles left').to.eql([]);
  expect((await takeWarnings()).map(String), 'unexpected warnings').to.eql([]);
  expect((await takeUnhandled()).map(String), 'unhandled rejections').to.eql([]);
}

function guarded(spec) {
  return async function () {
    // By the next turn, mocha has started its own timer for the spec.
    await turn();
    const baseline = process.getActiveResourcesInfo();
    warnings.length = rejections.length = 0;
    try {
      await spec.call(this);
    } finally {
      for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
    }
    await checkForLeaks(baseline);
  };
}

export const mochaHooks = {
  beforeAll() {
    process.removeAllListeners('warning').on('warning', (warning) => warnings.push(warning));
    process.removeAllListeners('unhandledRejection');
    process.on('unhandledRejection', (reason) => rejections.push(reason));
  },
  beforeEach() {
    this.currentTest.fn = guarded(this.currentTest.fn);
  },
};
