import { util } from '../../core/host/builtins.js';
import type { Callable } from '../calling/promisify-function.js';
import type { Members } from './members.js';

/**
 * Whether a value is a Jest or Vitest spy. Both libraries mark their spies with `_isMockFunction`.
 */
const isSpy = (value: unknown): boolean =>
  typeof value === 'function' && '_isMockFunction' in value;

/**
 * Creates an empty object or function to use as the Proxy's target. With the original as its
 * target, the Proxy could not replace frozen methods.
 */
function makeStandIn(object: object, main: Callable | undefined): object {
  // Use a bound function, because it can be called and constructed, and has no properties that the
  // Proxy is forced to report.
  const standIn = main?.bind(undefined) ?? {};
  for (const key of Reflect.ownKeys(standIn)) Reflect.deleteProperty(standIn, key);
  return Object.setPrototypeOf(standIn, { [util.inspect.custom]: () => object }) as object;
}

/**
 * Creates the Proxy that `promisifyAll` returns. It reads properties through `members`, and
 * forwards everything else to `object`.
 */
export function createView(object: object, members: Members, main?: Callable): object {
  // When a test mocks a method on the Proxy, the mock is stored in `stubs`, so that the original
  // object is not changed. `stubs` also serves as the Proxy's target.
  const stubs = makeStandIn(object, main);
  const isStubbed = (key: PropertyKey): boolean => Object.hasOwn(stubs, key);

  const describe = (key: PropertyKey): PropertyDescriptor | undefined => {
    const own = Reflect.getOwnPropertyDescriptor(object, key);
    // Pretend that an inherited method is an own property of the view. Otherwise a library for test
    // spies would search the prototype, and find the original callback version.
    if (own === undefined && !members.isPromisified(key)) return undefined;
    const content = own?.get
      ? { get: () => members.read(key) }
      : { value: members.read(key), writable: true };
    return { ...content, enumerable: own?.enumerable ?? false, configurable: true };
  };
  const define = (key: PropertyKey, descriptor: PropertyDescriptor): boolean => {
    const isRestored = descriptor.value !== undefined && descriptor.value === members.read(key);
    if (isRestored) return Reflect.deleteProperty(stubs, key);
    return Reflect.defineProperty(stubs, key, { configurable: true, ...descriptor });
  };
  const assign = (key: PropertyKey, value: unknown): boolean => {
    const isStub = typeof value === 'function' && members.isPromisified(key);
    const isForView = isStubbed(key) || (isStub && isSpy(value));
    if (!isForView && members.write(key, value)) return true;
    const enumerable = describe(key)?.enumerable ?? true;
    return (isForView || isStub) && define(key, { value, enumerable, writable: true });
  };

  return new Proxy(stubs, {
    get: (_, key) => (isStubbed(key) ? Reflect.get(stubs, key) : members.read(key)),
    set: (_, key, value) => assign(key, value),
    has: (_, key) => isStubbed(key) || key in object,
    defineProperty: (_, key, descriptor) => define(key, descriptor),
    deleteProperty: (_, key) => Reflect.deleteProperty(isStubbed(key) ? stubs : object, key),
    ownKeys: () => [...new Set([...Reflect.ownKeys(object), ...Reflect.ownKeys(stubs)])],
    getPrototypeOf: () => Reflect.getPrototypeOf(object),
    getOwnPropertyDescriptor: (_, key) =>
      Reflect.getOwnPropertyDescriptor(stubs, key) ?? describe(key),
    apply: (_, receiver, args) => Reflect.apply(main as Callable, receiver, args),
    construct: (_, args) => Reflect.construct(object as Callable, args) as object,
  });
}
