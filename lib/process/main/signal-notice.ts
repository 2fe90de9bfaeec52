// `runMain` leaves a signal to any other listener. If a package has added that one, the user may not
// know of it, and is told. Whose listener it is can only be guessed, from the stack.
import { captureSite, framesOf } from '../../core/diagnostics/call-site.js';
import { mainRealm } from '../../core/host/realms.js';
import type { Scope } from '../../core/scope.js';
import { listenFirst } from '../shutdown/exit-hook.js';

/** signal-exit waits for the other listeners. A bundled copy keeps the name of its class. */
const SIGNAL_EXIT = /signal-?exit/i;

/** The name of the installed package that a stack frame lies in, if any. */
function packageOf(frame: string): string | undefined {
  return /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(frame.replaceAll('\\', '/'))?.[1];
}

/** Notes which packages start to listen for SIGINT and SIGTERM while `scope` lasts. */
export class SignalNotice {
  /** The packages that have led to the call of `runMain`. The script itself may be one. */
  readonly #own = new Set([...framesOf(captureSite()).map(packageOf), 'awaitkit']);
  readonly #packages = new WeakMap<object, string>();
  readonly #printed = new Set<string>();

  constructor(scope: Scope) {
    const host = mainRealm().process;
    host.on('newListener', this.#onNewListener);
    scope.defer(() => host.off('newListener', this.#onNewListener));
  }

  /** Prints a line, once, if a package is about to receive a signal in the place of `runMain`. */
  print(signal: NodeJS.Signals): void {
    const listeners = mainRealm().process.listeners(signal);
    const names = new Set(listeners.flatMap((listener) => this.#packages.get(listener) ?? []));
    if (names.size === 0 || !isExplained(signal) || this.#printed.has(signal)) return;
    this.#printed.add(signal);
    const problem = `runMain() leaves ${signal} to a listener of ${[...names].join(' and ')}, so your clean-up may not run`;
    console.error(
      '%s',
      `awaitkit: ${problem}. See "Libraries that take signals" in docs/scripts.md.`,
    );
  }

  readonly #onNewListener = (event: unknown, listener: object): void => {
    if (!isExplained(event)) return;
    // The stack starts below `emit`, since packages patch that.
    const [frame = ''] = framesOf(captureSite(Reflect.get(mainRealm().process, 'emit')));
    const name = packageOf(frame);
    if (name === undefined || this.#own.has(name) || SIGNAL_EXIT.test(frame)) return;
    this.#packages.set(listener, name);
    // Once the listener has been added, which may be in front of ours.
    void Promise.resolve().then(() => listenFirst(event));
  };
}

function isExplained(event: unknown): event is 'SIGINT' | 'SIGTERM' {
  return event === 'SIGINT' || event === 'SIGTERM';
}
