import { needsCaller } from '../core/diagnostics/call-site.js';
import { declareErrorClass } from '../core/errors.js';
import { util } from '../core/host/builtins.js';
import { isError } from '../core/host/realms.js';
import { tryOr, describeValue, propertyOf, stringAt } from '../core/values/foreign-values.js';
import type { EventName } from './listening/emitter.js';

/** Formats only the `message` and `code` of a value, since its other properties may be secret. */
function reasonIn(value: unknown): string {
  const message = stringAt(value, 'message') ?? '';
  const code = propertyOf(value, 'code');
  const hasCode = typeof code === 'string' || typeof code === 'number';
  return `${message}${hasCode ? ` (code ${code})` : ''}`.trim();
}

/**
 * The longest buffer, in bytes, that an error message shows as text. It equals the maximum length
 * of a WebSocket's close reason, which arrives as a buffer.
 */
const LONGEST_TEXT = 123;

/**
 * Describes an event's argument for an error message. A short buffer that holds text is shown as a
 * string, because the ws package emits the reason for a close as a buffer.
 */
function describeArgument(value: unknown): string {
  const isShort =
    util.types.isUint8Array(value) && Number(propertyOf(value, 'length')) <= LONGEST_TEXT;
  const text = isShort ? tryOr(() => Buffer.from(value).toString(), undefined) : undefined;
  return text === undefined || /[\p{Cc}\ufffd]/u.test(text)
    ? describeValue(value)
    : util.inspect(text, { breakLength: Infinity });
}

/**
 * A wait rejects with this error when one of its `rejectionEvents` is emitted, and the event's
 * first argument is not an `Error`.
 *
 * `cause` is normally that argument. If the argument has an `error` property that is an `Error`,
 * `cause` is that property instead.
 *
 * @example
 * await waitForEvent(socket, 'open', { rejectionEvents: ['close'] })
 *   .catch((error) => error.event); // 'close'
 */
export class EventError extends Error {
  /** The name of the event. */
  readonly event: EventName;
  /** The arguments that it was emitted with. */
  readonly args: unknown[];

  constructor(event: EventName, args: unknown[] = []) {
    const [payload] = args;
    const error = propertyOf(payload, 'error');
    const cause = isError(error) ? error : payload;
    const reason = reasonIn(payload) || reasonIn(cause);
    const values = args.length > 0 ? ` with ${args.map(describeArgument).join(', ')}` : '';
    super(
      `The wait was ended by event ${quoteName(event)}${reason ? `: ${reason}` : values}`,
      args.length > 0 ? { cause } : undefined,
    );
    this.event = event;
    this.args = args;
  }

  static {
    declareErrorClass(this, 'EventError');
  }
}

/**
 * Returns the error for an event that rejects a wait: the event's first argument if that is an
 * error, and otherwise an `EventError`.
 */
export function errorOfEvent(args: unknown[], name: EventName): Error {
  const [payload] = args;
  return isError(payload) ? payload : needsCaller(new EventError(name, args.slice()));
}

/** An event's name as messages show it. */
export function quoteName(name: EventName): string {
  return typeof name === 'string' ? `"${name}"` : String(name);
}
