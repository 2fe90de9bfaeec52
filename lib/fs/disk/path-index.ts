import { dirname } from 'node:path';
import { pathKey } from '../../core/host/path-key.js';

/** Values by the absolute path that each belongs to. A look-up costs the depth of a path, however many there are. */
export class PathIndex<T> {
  readonly #byPath = new Map<string, T[]>();

  add(path: string, value: T): void {
    const values = this.#byPath.get(pathKey(path));
    if (values) values.push(value);
    else this.#byPath.set(pathKey(path), [value]);
  }

  /** The values of a path, and of the folders above it. */
  atOrAbove(path: string): T[] {
    const found: T[] = [];
    for (let at = pathKey(path); ; at = dirname(at)) {
      found.push(...(this.#byPath.get(at) ?? []));
      if (at === dirname(at)) return found;
    }
  }
}
