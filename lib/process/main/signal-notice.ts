// `runMain` leaves a signal to any other listener. If a package has added that one, the user may not
// know of it, and is told. Whose listener it is can only be guessed, from the stack.
import { type CallSite, captureSite, framesOf } from '../../core/diagnostics/call-site.js';
import { mainRealm } from '../../core/host/realms.js';
import type { Scope } from '../../core/scope.js';
import { listenFirst, otherListeners } from '../shutdown/exit-hook.js';

/** signal-exit waits for the other listeners. A bundled copy keeps the name of its class. */
const SIGNAL_EXIT = /signal-?exit/i;

/** The name of the installed package that a stack frame lies in, if any. */
function packageOf(frame: string): string | undefined {
  return /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(frame.replaceAll('\\', '/'))?.[1];
}

/** In a listener for `newListener`, who is adding one. The stack starts below `emit`, since packages patch that. */
const siteOfListening = (): CallSite => captureSite(Reflect.get(mainRealm().process, 'emit'));

/** Notes which packages start to listen for SIGINT and SIGTERM while `scope` lasts. */
export class SignalNotice {
  // These stacks are formatted only when a signal comes. With source maps, that can take a second.
  #mainSite: CallSite = {};
  readonly #listenerSites = new WeakMap<object, CallSite>();
  readonly #printed = new Set<string>();
  /** zone.js wraps listeners, so ours cannot be known by its identity. */
  #isMovingOurs = false;

  constructor(scope: Scope) {
    const host = mainRealm().process;
    // Taken inside `on`, this stack also has any package that has wrapped that method.
    const noteSite = (): unknown => (this.#mainSite = siteOfListening());
    host.on('newListener', noteSite).on('newListener', this.#onNewListener);
    host.off('newListener', noteSite);
    scope.defer(() => host.off('newListener', this.#onNewListener));
  }

  /** Prints a line, once, if a package is about to receive a signal in the place of `runMain`. */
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

  /** The package that has added a listener, if the user may not know of it. */
  #packageOf(listener: object): string | undefined {
    const site = this.#listenerSites.get(listener);
    if (site === undefined) return undefined;
    const [frame = ''] = framesOf(site);
    const name = packageOf(frame);
    // The script itself may be a package, and so may its launcher.
    const isOwn = framesOf(this.#mainSite).map(packageOf).includes(name);
    return isOwn || SIGNAL_EXIT.test(frame) ? undefined : name;
  }

  readonly #onNewListener = (event: unknown, listener: object): void => {
    if (!isExplained(event) || this.#isMovingOurs) return;
    // A listener that is added again keeps its site.
    if (!this.#listenerSites.has(listener)) this.#listenerSites.set(listener, siteOfListening());
    // Once the listener has been added, which may be in front of ours.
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
