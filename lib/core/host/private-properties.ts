import { propertyOf } from '../values/foreign-values.js';

/** Finds one of Node's private symbols on `object`, by the symbol's description. */
export function privateKey(object: object, name: string): symbol | undefined {
  return Object.getOwnPropertySymbols(object).find(({ description }) => description === name);
}

/**
 * Reads a property that Node stores under a private symbol. Returns `undefined` if the object has
 * no such symbol, or if Node has not set the property.
 */
export function privateValue(object: object, name: string): unknown {
  const key = privateKey(object, name);
  return key && propertyOf(object, key);
}
