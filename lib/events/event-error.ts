import { describeValue } from '../core/checks.js';
import { declareErrorClass } from '../core/errors.js';

/**
 * The rejection for a rejection event whose payload is not an `Error`.
 *
 * @example
 * await waitForEvent(socket, 'open', { rejectionEvents: ['close'] })
 *   .catch((error) => error.event); // 'close'
 */
export class EventError extends Error {
  /** The name of the event. */
  readonly event: string | symbol;
  /** The arguments that it was emitted with. */
  readonly args: unknown[];

  constructor(event: string | symbol, args: unknown[] = []) {
    const payload = args.length > 0 ? ` with ${args.map(describeValue).join(', ')}` : '';
    super(`The wait was ended by event ${quoteName(event)}${payload}`);
    this.event = event;
    this.args = args;
  }

  static {
    declareErrorClass(this, 'EventError');
  }
}

/** An event's name as messages show it. */
export function quoteName(name: string | symbol): string {
  return typeof name === 'string' ? `"${name}"` : String(name);
}
