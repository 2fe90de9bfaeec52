import type { ChildProcess } from 'node:child_process';
import { EventEmitter } from 'node:events';
import { markHandled } from '../../core/cancellable-promise.js';
import type { CompletionSource } from '../../core/completion-source.js';
import type { SharedRun } from '../../core/host/protocol.js';
import { shared } from '../../core/host/shared.js';
import { guard, type Scope } from '../../core/scope.js';
import { wasCancelled } from '../../core/wait-state.js';
import { subscribe } from '../../events/listening/subscribe.js';
import type { RunPlace } from './run-place.js';

/** The fields that a run has only if its options were valid. */
type Started = Pick<SharedRun, 'command' | 'child' | 'terminate'> & { place: RunPlace };

/**
 * The state of a run that functions such as `waitForExit` and `terminate` can read. Another
 * installed copy of awaitkit may read it too, through the `SharedRun` interface.
 */
export class RunRecord extends EventEmitter<{ end: [] }> implements SharedRun {
  readonly promise: Promise<unknown>;
  readonly command: string;
  readonly child: ChildProcess | undefined;
  readonly terminate: SharedRun['terminate'];
  readonly place: RunPlace | undefined;
  isPiped = false;
  #outcome: PromiseSettledResult<unknown> | undefined;

  constructor(promise: Promise<unknown>, started: Started | undefined) {
    super();
    this.promise = promise;
    this.command = started?.command ?? '';
    this.child = started?.child;
    this.place = started?.place;
    this.terminate = started?.terminate;
  }

  get failure(): PromiseRejectedResult | undefined {
    return this.#outcome?.status === 'rejected' ? this.#outcome : undefined;
  }

  /** Notes that the run is over, and its tree has exited. */
  end(outcome: PromiseSettledResult<unknown> | undefined): void {
    this.#outcome = outcome;
    this.emit('end');
  }

  onEnd(scope: Scope, callback: () => void): void {
    if (this.#outcome) return callback();
    const onEnd = guard(scope, () => callback());
    subscribe(scope, this, 'end', onEnd);
  }

  passFailure(source: Pick<CompletionSource, 'cancel' | 'reject'>): boolean {
    const { failure, promise } = this;
    if (failure === undefined) return false;
    markHandled(promise);
    if (wasCancelled(promise)) source.cancel(failure.reason);
    else source.reject(failure.reason);
    return true;
  }
}

/** The record of each promise that `run` has returned. */
export const runRecords = shared('runs', () => new WeakMap());
