// `runMain` does not handle a signal if other code also listens for that signal. When such a signal
// arrives and the listener belongs to a package, this file prints a message that names the package.
// The package is guessed from the stack trace.
import { type CallSite, captureSite, framesOf } from '../../core/diagnostics/call-site.js';
import { mainRealm } from '../../core/host/realms.js';
import type { Scope } from '../../core/scope.js';
import { listenFirst, otherListeners } from '../shutdown/exit-hook.js';

/**
 * Matches a stack frame of the npm package signal-exit. That package's listener does not keep
 * `runMain` from handling a signal, so we print no notice about it.
 */
const SIGNAL_EXIT = /signal-?exit/i;

/** The name of the installed package that a stack frame lies in, if any. */
function packageOf(frame: string): string | undefined {
  return /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(frame.replaceAll('\\', '/'))?.[1];
}

/**
 * Captures the stack of the code that is adding a listener. Call this from a `newListener` handler.
 * The stack starts below `process.emit`, because a package that has patched that method would
 * otherwise seem to have added the listener.
 */
const siteOfListening = (): CallSite => captureSite(Reflect.get(mainRealm().process, 'emit'));

/** Records which packages add listeners for SIGINT and SIGTERM while `runMain` runs. */
export class SignalNotice {
  // The stack of the `runMain` call. It is formatted only if a signal comes, because that can be
  // slow.
  #mainSite: CallSite = {};
  readonly #listenerSites = new WeakMap<object, CallSite>();
  readonly #printed = new Set<string>();
  /**
   * Set while we re-add our own listener, so that it is not mistaken for a package's. We cannot
   * compare the functions, because zone.js wraps them.
   */
  #isMovingOurs = false;

  constructor(scope: Scope) {
    const host = mainRealm().process;
    // Record the stack of this `runMain` call. `noteSite` runs as soon as `#onNewListener` is
    // added.
    //
    // The stacks of signal listeners also come from `newListener` events. So a package that only
    // wraps `process.on` appears in this stack too, and is not blamed for adding a signal listener.
    const noteSite = (): unknown => (this.#mainSite = siteOfListening());
    host.on('newListener', noteSite).on('newListener', this.#onNewListener);
    host.off('newListener', noteSite);
    scope.defer(() => host.off('newListener', this.#onNewListener));
  }

  /** Prints a notice, once per signal, if a package will handle the signal instead of `runMain`. */
  print(signal: NodeJS.Signals): void {
    if (!isExplained(signal) || this.#printed.has(signal)) return;
    const names = new Set(otherListeners(signal).flatMap((each) => this.#packageOf(each) ?? []));
    if (names.size === 0) return;
    this.#printed.add(signal);
    const problem = `runMain() leaves ${signal} to a listener of ${[...names].join(' and ')}, so your clean-up may not run`;
    console.error(
      '%s',
      `awaitkit: ${problem}. See "Libraries that take signals" in docs/scripts.md.`,
    );
  }

  /**
   * Returns the name of the package that added a listener, or `undefined` if it was the user's own
   * code.
   */
  #packageOf(listener: object): string | undefined {
    const site = this.#listenerSites.get(listener);
    if (site === undefined) return undefined;
    const [frame = ''] = framesOf(site);
    const name = packageOf(frame);
    // Do not blame a package that is also in the stack of the `runMain` call. The script is either
    // part of that package, or was launched by it.
    const isOwn = framesOf(this.#mainSite).map(packageOf).includes(name);
    return isOwn || SIGNAL_EXIT.test(frame) ? undefined : name;
  }

  readonly #onNewListener = (event: unknown, listener: object): void => {
    if (!isExplained(event) || this.#isMovingOurs) return;
    // If a listener is added a second time, keep the stack from the first time.
    if (!this.#listenerSites.has(listener)) this.#listenerSites.set(listener, siteOfListening());
    // Move our listener back to the front once the new listener has been added.
    void Promise.resolve().then(() => {
      this.#isMovingOurs = true;
      listenFirst(event);
      this.#isMovingOurs = false;
    });
  };
}

function isExplained(event: unknown): event is 'SIGINT' | 'SIGTERM' {
  return event === 'SIGINT' || event === 'SIGTERM';
}
