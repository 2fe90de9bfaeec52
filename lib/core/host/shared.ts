import type { Protocol } from './protocol.js';

const KEY = Symbol.for('awaitkit.shared.1');

/**
 * Returns the value that all installed copies of awaitkit share under this name. The first copy
 * that asks for the value creates it with `make`.
 */
export function shared<Name extends keyof Protocol>(
  name: Name,
  make: () => Protocol[Name],
): Protocol[Name] {
  const values = (Reflect.get(globalThis, KEY) ?? new Map()) as Map<string, unknown>;
  Reflect.defineProperty(globalThis, KEY, { value: values, configurable: true });
  if (!values.has(name)) values.set(name, make());
  return values.get(name) as Protocol[Name];
}
