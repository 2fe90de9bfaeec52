import { onEnd } from './leak-guard.js';

/** Replaces a property for the rest of the spec with what `make` builds from its present value. */
export function stub(object, key, make) {
  const descriptor = Object.getOwnPropertyDescriptor(object, key);
  Object.defineProperty(object, key, {
    value: make(object[key]),
    configurable: true,
    writable: true,
  });
  onEnd(() => Object.defineProperty(object, key, descriptor));
}

/** An error as a system call gives it. */
export function systemError(code) {
  return Object.assign(new Error(`${code}: stubbed`), { code });
}
