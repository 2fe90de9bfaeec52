import FakeTimers from '@sinonjs/fake-timers';
import { onEnd } from './leak-guard.js';

/** Fakes `setTimeout` for the rest of the spec. */
export function fakeClock(toFake = ['setTimeout', 'clearTimeout']) {
  const clock = FakeTimers.install({ toFake });
  onEnd(() => clock.uninstall());
  return clock;
}
