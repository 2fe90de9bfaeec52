import { join } from 'node:path';
import { literalName } from './name-syntax.js';
import { compileName, type NameTest } from './name-test.js';
import type { Glob } from './read-glob.js';

function addOnce(nodes: Node[], node: Node): void {
  if (!nodes.includes(node)) nodes.push(node);
}

function groupByKey(maps: Map<string, Node>[]): Map<string, Node[]> {
  const groups = new Map<string, Node[]>();
  for (const [key, node] of maps.flatMap((map) => [...map])) {
    const group = groups.get(key);
    if (group) group.push(node);
    else groups.set(key, [node]);
  }
  return groups;
}

/**
 * A node in a trie of globs. Each edge is one path segment, so globs with a common prefix share
 * nodes.
 */
class Node {
  readonly literals = new Map<string, Node>();
  readonly wildcards = new Map<string, Node>();
  /** The wildcards that lead from this node, each with its compiled test. */
  readonly tests: { test: NameTest; node: Node }[] = [];
  /**
   * The child node for a `**`. It is reached without consuming a name, because `**` can match zero
   * folders.
   */
  globstar: Node | undefined;
  readonly isGlobstar: boolean;
  /**
   * Says whether a glob ends at this node, and whether it then matches anything or only folders.
   */
  ends: 'anything' | 'folder' | undefined;
  /**
   * The compiled test for the wildcard that leads to this node. It is cached here so that merging
   * nodes does not compile it again.
   */
  #test: NameTest | undefined;

  constructor(isGlobstar = false) {
    this.isGlobstar = isGlobstar;
  }

  /**
   * Returns one node that is equivalent to all of `nodes`, without changing them. They must all
   * have the same value of `isGlobstar`.
   */
  static merge(nodes: Node[]): Node {
    const [first] = nodes as [Node];
    if (nodes.length === 1) return first;
    const merged = new Node(first.isGlobstar);
    merged.#test = first.#test;
    for (const [name, same] of groupByKey(nodes.map(({ literals }) => literals))) {
      merged.literals.set(name, Node.merge(same));
    }
    for (const [part, same] of groupByKey(nodes.map(({ wildcards }) => wildcards))) {
      merged.#addWildcard(part, Node.merge(same));
    }
    const globstars = nodes.flatMap(({ globstar }) => globstar ?? []);
    if (globstars.length > 0) merged.globstar = Node.merge(globstars);
    for (const { ends } of nodes) if (merged.ends !== 'anything') merged.ends = ends ?? merged.ends;
    return merged;
  }

  /** Adds to `nodes` every node that `name` leads to from this one. */
  follow(name: string, nodes: Node[]): void {
    if (this.isGlobstar) addOnce(nodes, this);
    const literal = this.literals.size > 0 ? this.literals.get(name) : undefined;
    if (literal) addOnce(nodes, literal);
    for (const { test, node } of this.tests) if (test(name)) addOnce(nodes, node);
  }

  /** Returns the child node for one more segment of a glob, and creates it if necessary. */
  after(part: string): Node {
    if (part === '**') {
      if (this.isGlobstar) return this;
      this.globstar ??= new Node(true);
      return this.globstar;
    }
    const name = literalName(part);
    const known = name === undefined ? this.wildcards.get(part) : this.literals.get(name);
    if (known) return known;
    const node = new Node();
    if (name === undefined) this.#addWildcard(part, node);
    else this.literals.set(name, node);
    return node;
  }

  #addWildcard(part: string, node: Node): void {
    this.wildcards.set(part, node);
    node.#test ??= compileName(part);
    this.tests.push({ test: node.#test, node });
  }
}

/** The tests for RegExp and function patterns, and the absolute path to run them on. */
interface PathTests {
  path: string;
  tests: ((path: string) => boolean)[];
}

/**
 * Matches patterns against paths, one name at a time. Each `Matcher` belongs to one path, and
 * `child` returns the matcher for an entry inside it.
 */
export class Matcher {
  /** A matcher that matches no path. */
  static readonly NONE = new Matcher([]);
  /** The nodes of the trie that the current path has reached. */
  readonly #nodes: Node[];
  readonly #pathTests: PathTests | undefined;
  #isPassed: boolean | undefined;

  private constructor(nodes: Node[], pathTests?: PathTests) {
    this.#nodes = nodes;
    this.#pathTests = pathTests;
  }

  /**
   * Builds a matcher for `globs`, positioned at the folder that they are relative to. If
   * `withContents(glob)` is true, that glob also matches everything inside a matching folder.
   */
  static of(globs: Glob[], withContents: (glob: Glob) => boolean): Matcher {
    const start = new Node();
    for (const glob of globs) {
      const node = glob.parts.reduce((at, part) => at.after(part), start);
      if (node.ends !== 'anything') node.ends = glob.isFolder ? 'folder' : 'anything';
      // The glob `**/` must match subfolders only, and not the watched folder itself.
      const folder = node === start.globstar ? node.after('*') : node;
      if (withContents(glob)) folder.after('**').ends = 'anything';
    }
    return new Matcher([start]);
  }

  /**
   * Combines matchers into one that matches if any of them does, or if any of `pathTests` passes.
   */
  static anyOf(matchers: Matcher[], pathTests?: PathTests): Matcher {
    const all = matchers.flatMap((matcher) => matcher.#nodes);
    // Merge the tries into one. A long list of plain names then needs only one look-up for each
    // file.
    const nodes = [all.filter((node) => node.isGlobstar), all.filter((node) => !node.isGlobstar)]
      .filter((alike) => alike.length > 0)
      .map((alike) => Node.merge(alike));
    return new Matcher(nodes, pathTests?.tests.length ? pathTests : undefined);
  }

  /**
   * Each matcher stands for one path. This returns the matcher for the file or folder called `name`
   * inside that path.
   */
  child(name: string): Matcher {
    if (this.#nodes.length === 0 && this.#pathTests === undefined) return this;
    const nodes: Node[] = [];
    for (const reached of this.#nodes) {
      reached.follow(name, nodes);
      reached.globstar?.follow(name, nodes);
    }
    const above = this.#pathTests;
    if (above) return new Matcher(nodes, { ...above, path: join(above.path, name) });
    if (nodes.length === 0) return Matcher.NONE;
    // Below a `**`, most names lead back to the same node, so this matcher can be reused.
    return nodes.length === 1 && this.#nodes.length === 1 && nodes[0] === this.#nodes[0]
      ? this
      : new Matcher(nodes);
  }

  /** Like `child`, but descends through several names in turn. */
  below(names: string[]): Matcher {
    return names.reduce((matcher: Matcher, name) => matcher.child(name), this);
  }

  /** Whether the current path matches. `isFolder` says whether the path is a folder. */
  matches(isFolder: boolean): boolean {
    if (this.matchesGlob(isFolder)) return true;
    const asked = this.#pathTests;
    if (asked === undefined) return false;
    this.#isPassed ??= asked.tests.some((test) => test(asked.path));
    return this.#isPassed;
  }

  /** Like `matches`, but tests only the globs, not the RegExps and functions. */
  matchesGlob(isFolder: boolean): boolean {
    for (const { ends, globstar } of this.#nodes) {
      if (isFolder ? (ends ?? globstar?.ends) : ends === 'anything') return true;
    }
    return false;
  }

  /**
   * Whether the last name in this path was matched by a glob segment other than `**`, such as `src`
   * or `*`. A symlinked folder is entered only in that case. As in a shell, `**` does not follow
   * symlinks.
   */
  get isNamed(): boolean {
    return this.#nodes.some(({ isGlobstar }) => !isGlobstar);
  }

  /** Whether anything inside this folder could match. */
  get mayMatchInside(): boolean {
    const goesOn = ({ isGlobstar, globstar, literals, wildcards }: Node): boolean =>
      isGlobstar || globstar !== undefined || literals.size + wildcards.size > 0;
    return this.#pathTests !== undefined || this.#nodes.some(goesOn);
  }

  /** Whether everything inside this folder matches, at any depth. */
  get matchesAllInside(): boolean {
    return this.#nodes.some((node) => {
      const globstar = node.isGlobstar ? node : node.globstar;
      return globstar?.ends === 'anything' || globstar?.wildcards.get('*')?.ends === 'anything';
    });
  }
}
