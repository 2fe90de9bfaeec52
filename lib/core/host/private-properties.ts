import { propertyOf } from '../values/foreign-values.js';

/** The key of an object's own property that Node keeps under a private symbol. */
export function privateKey(object: object, name: string): symbol | undefined {
  return Object.getOwnPropertySymbols(object).find(({ description }) => description === name);
}

/** The value of such a property. That it exists says nothing: Node may give it to every object of a class. */
export function privateValue(object: object, name: string): unknown {
  const key = privateKey(object, name);
  return key && propertyOf(object, key);
}
