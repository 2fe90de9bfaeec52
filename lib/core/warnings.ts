import { inspect } from 'node:util';

/** Emits a process warning of awaitkit's own type. */
export function warn(message: string, cause: unknown): void {
  const warning = new Error(message, { cause });
  process.emitWarning(Object.assign(warning, { name: 'AwaitkitWarning', detail: inspect(cause) }));
}

/** Reports an error that no promise is left to carry. */
export function warnLate(error: unknown): void {
  const text = error instanceof Error ? error.message : inspect(error);
  warn(`An error came after its wait had ended: ${text}`, error);
}
