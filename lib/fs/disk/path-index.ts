import { dirname } from 'node:path';
import { pathKey } from '../../core/host/path-key.js';

/**
 * Maps absolute paths to values. The cost of a look-up depends on the depth of the path, not on the
 * number of values.
 */
export class PathIndex<T> {
  readonly #byPath = new Map<string, T[]>();

  add(path: string, value: T): void {
    const values = this.#byPath.get(pathKey(path));
    if (values) values.push(value);
    else this.#byPath.set(pathKey(path), [value]);
  }

  /** Returns the values stored for a path and for each of its ancestors, the deepest first. */
  atOrAbove(path: string): T[] {
    const found: T[] = [];
    for (let at = pathKey(path); ; at = dirname(at)) {
      found.push(...(this.#byPath.get(at) ?? []));
      if (at === dirname(at)) return found;
    }
  }
}
