import { isError, mainRealm } from '../host/realms.js';
import { inspectValue, stringAt } from '../values/foreign-values.js';

/** Emits a process warning of awaitkit's own type. */
export function warn(message: string, options?: ErrorOptions): void {
  // Create the error in Node's main context, because `emitWarning` refuses an error from a VM
  // context such as Jest's.
  const warning = new (mainRealm().Error)(message, options);
  const detail = options && { detail: inspectValue(options.cause) };
  process.emitWarning(Object.assign(warning, { name: 'AwaitkitWarning' }, detail));
}

/** Emits a warning for an error that came too late to reject its wait. */
export function warnLate(error: unknown): void {
  const text = (isError(error) && stringAt(error, 'message')) || inspectValue(error);
  warn(`An error came after its wait had ended: ${text}`, { cause: error });
}
