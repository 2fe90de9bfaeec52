export type { CancellablePromise } from './core/cancellable-promise.js';
export { CompletionSource } from './core/completion-source.js';
export { AbortError, TimeoutError } from './core/errors.js';
export type { WaitOptions } from './core/wait-options.js';

export { all } from './compose/all.js';
export { cancellable } from './compose/cancellable.js';
export { CompletionMap } from './compose/completion-map.js';
export { delay } from './compose/delay.js';
export { race } from './compose/race.js';
export { waitUntil } from './compose/wait-until.js';

export { EventError } from './events/event-error.js';
export { fromSubscription } from './events/from-subscription.js';
export { iterateEvents } from './events/iterate-events.js';
export { waitForEvent } from './events/wait-for-event.js';

export { fromCallback } from './callbacks/from-callback.js';
export { promisify } from './callbacks/promisify.js';
export { promisifyAll } from './callbacks/promisify-all.js';

export { ProcessError } from './process/process-error.js';
export { run } from './process/run.js';
export { terminate } from './process/terminate.js';
export { waitForExit } from './process/wait-for-exit.js';
export { waitForOutput } from './process/wait-for-output.js';

export { waitForChange } from './fs/wait-for-change.js';
export { waitForFile } from './fs/wait-for-file.js';
export { waitForRemoval } from './fs/wait-for-removal.js';
export { watchChanges } from './fs/watch-changes.js';
export type { FileChange } from './fs/watch-options.js';
