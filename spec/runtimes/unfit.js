/** The specs that do not fit a runtime, by what that runtime lacks. */
export const UNFIT = [
  ['bun deno', 'the exit code of a failed spawn', /failed spawn, before and after/],
  ['bun deno', 'NODE_DEBUG, and exit code 13', /^NODE_DEBUG/],
  ['bun deno', 'a listener that cannot be silenced', /stops propagation/],
  ['bun deno', "Node's own stream of kernel events", /one stat and no listing|its namesake/],
  ['bun deno', "Node's flags, and the counters of its pipes", /^run under load|under 20 MB/],
  ['bun', 'async frames', /^the stack shows/],
  ['bun', 'a stream as stdio', /another child's stdin/],
  ['bun', 'reading ahead on a pipe', /keeps a full buffer/],
  ['deno', 'errors of node:fs with no frames', /after an error of node:fs/],
];
