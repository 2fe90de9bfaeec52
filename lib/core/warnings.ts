import { util } from './builtins.js';

/** Emits a process warning of awaitkit's own type. */
export function warn(message: string, cause: unknown): void {
  const warning = new Error(message, { cause });
  process.emitWarning(
    Object.assign(warning, { name: 'AwaitkitWarning', detail: util.inspect(cause) }),
  );
}

/** Reports an error that no promise is left to carry. */
export function warnLate(error: unknown): void {
  const text = error instanceof Error ? error.message : util.inspect(error);
  warn(`An error came after its wait had ended: ${text}`, error);
}
