/** The specs that do not fit a runtime, by what that runtime lacks. */
export const UNFIT = [
  ['bun', 'the exit code of a failed spawn', /failed spawn, before and after/],
  ['bun deno', 'NODE_DEBUG, and exit code 13', /^NODE_DEBUG/],
  ['bun deno', 'a listener that cannot be silenced', /stops propagation/],
  [
    'bun',
    "Node's own stream of kernel events",
    /one stat and no listing|its namesake|overflow the queue|watched folder is touched/,
  ],
  [
    'bun',
    "Node's flags, and the counters of its pipes",
    /^run under load|under 20 MB|for a slow reader, and loses nothing/,
  ],
  ['bun', 'async frames', /^the stack shows|shows (the|its) caller|and gets the caller's/],
  ['bun', 'a stream as stdio', /another child's stdin|a child that is spawned at once/],
  [
    'bun',
    'a collector that frees all it can',
    /are let go of while others stay|let go of by the thenable/,
  ],
  ['bun', 'reading ahead on a pipe', /keeps a full buffer/],
  [
    'bun deno',
    "Node's mark on the source of AbortSignal.any",
    /^when whileRunning.*derived from it/,
  ],
  ['bun', 'the error that pipe emits again', /reset of a socket that was piped to/],
  ['bun', 'EACCES for a folder on PATH', /^with a folder on PATH that may not be read/],
  ['deno', 'gc() in a child', /1 GB through iterateEvents/],
  [
    'deno',
    'errors of node:fs with no frames',
    /after an error of node:fs|each error that has no frames/,
  ],
];
