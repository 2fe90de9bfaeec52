import { util } from '../../core/builtins.js';
import type { Callable } from '../calling/promisify-function.js';

/** A proxy whose properties come from `read`, and which otherwise behaves as `object`. */
export function createView(
  object: object,
  read: (key: PropertyKey) => unknown,
  main?: Callable,
): object {
  // A proxy may not differ from the frozen properties of its target, so the target is a stand-in.
  // A bound function can be called and constructed, and has no such properties.
  const standIn = Object.assign(main?.bind(undefined) ?? {}, {
    [util.inspect.custom]: () => object,
  });
  return new Proxy(standIn, {
    get: (_, key) => read(key),
    set: (_, key, value) => Reflect.set(object, key, value),
    has: (_, key) => key in object,
    deleteProperty: (_, key) => Reflect.deleteProperty(object, key),
    ownKeys: () => Reflect.ownKeys(object),
    getPrototypeOf: () => Reflect.getPrototypeOf(object),
    getOwnPropertyDescriptor(_, key) {
      const enumerable = Reflect.getOwnPropertyDescriptor(object, key)?.enumerable;
      if (enumerable === undefined) return undefined;
      return { enumerable, configurable: true, get: () => read(key) };
    },
    apply: (_, receiver, args) => Reflect.apply(main as Callable, receiver, args),
    construct: (_, args) => Reflect.construct(object as Callable, args) as object,
  });
}
