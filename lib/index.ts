export type { CancellablePromise } from './core/cancellable-promise.js';
export { CompletionSource } from './core/completion-source.js';
export { AbortError, TimeoutError } from './core/errors.js';
export type { WaitOptions } from './core/wait-options.js';
