import { propertyOf } from '../values/foreign-values.js';

/** Finds the private symbol with this description under which Node keeps a property on `object`. */
export function privateKey(object: object, name: string): symbol | undefined {
  return Object.getOwnPropertySymbols(object).find(({ description }) => description === name);
}

/**
 * Reads a property that Node keeps under a private symbol. Test the value and not the presence of
 * the key, since Node may define the key on every instance of a class.
 */
export function privateValue(object: object, name: string): unknown {
  const key = privateKey(object, name);
  return key && propertyOf(object, key);
}
