import type { FSWatcher, Stats } from 'node:fs';

/** What is at a path. Anything that is not a folder, a symlink included, counts as a file. */
export type Kind = 'file' | 'folder';

/** What the snapshot knows of a file. */
export class FileEntry {
  readonly ino: number;
  readonly size: number;
  readonly mtimeMs: number;
  readonly ctimeMs: number;
  /** Decides whether a kernel event that comes with an equal stat is a change. By default it is. */
  confirmEvent: (() => boolean) | undefined;

  constructor(stats: Stats) {
    this.ino = stats.ino;
    this.size = stats.size;
    this.mtimeMs = stats.mtimeMs;
    this.ctimeMs = stats.ctimeMs;
  }

  /** `touched`: the kernel named this file. With coarse times, only that shows a quick rewrite. */
  differsFrom(stats: Stats, touched: boolean): boolean {
    return (
      this.ctimeMs !== stats.ctimeMs ||
      this.mtimeMs !== stats.mtimeMs ||
      this.size !== stats.size ||
      this.ino !== stats.ino ||
      (touched && (this.confirmEvent?.() ?? true))
    );
  }
}

/** What the snapshot knows of a folder. */
export class FolderEntry {
  readonly children = new Map<string, Entry>();
  /** Its path from the named one, with `/` between the parts. */
  readonly relative: string;
  readonly depth: number;
  /** It is new, or another folder has taken its place, since it was last listed. */
  unlisted = true;
  removed = false;
  watcher: FSWatcher | undefined;
  #identity = '';

  constructor(relative: string, depth: number) {
    this.relative = relative;
    this.depth = depth;
  }

  /** Notes which folder is at this path now. */
  identify(identity: string): this {
    this.unlisted ||= this.#identity !== identity;
    this.#identity = identity;
    return this;
  }

  relativeOf(name: string): string {
    return this.relative === '' ? name : `${this.relative}/${name}`;
  }
}

/** What the snapshot knows of one path. */
export type Entry = FileEntry | FolderEntry;
