/**
 * A first-in, first-out queue with constant-time operations. A plain array would be slower, since
 * `Array.prototype.shift` copies the elements once the array is large.
 */
export class Queue<T> {
  #slots: (T | undefined)[] = [undefined, undefined, undefined, undefined];
  #head = 0;
  size = 0;

  push(item: T): void {
    if (this.size === this.#slots.length) this.#grow();
    this.#slots[(this.#head + this.size) & (this.#slots.length - 1)] = item;
    this.size++;
  }

  /** Takes the oldest item. The queue must not be empty. */
  shift(): T {
    const item = this.#slots[this.#head] as T;
    this.#slots[this.#head] = undefined;
    this.#head = (this.#head + 1) & (this.#slots.length - 1);
    this.size--;
    return item;
  }

  clear(): void {
    while (this.size > 0) this.shift();
  }

  /** Doubles the capacity of the buffer, which is always a power of two. */
  #grow(): void {
    const slots = this.#slots;
    this.#slots = slots.slice(this.#head).concat(slots.slice(0, this.#head));
    for (let added = 0; added < slots.length; added++) this.#slots.push(undefined);
    this.#head = 0;
  }
}
