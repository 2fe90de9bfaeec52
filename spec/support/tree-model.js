/** What a tree of waits must do, worked out with plain data: no promise, timer or listener. */
export class TreeModel {
  /** Parents before their children. */
  waits = [];
  /** The waits whose own clean-up ran, in order. */
  cleanups = [];
  warnings = 0;
  /** In the order that they were started. */
  #started = [];
  #timers = [];
  #now = 0;
  /** Waits that have settled, of which the parent has not heard yet. */
  #news = [];

  constructor(root) {
    this.#build(root);
  }

  act({ kind, pick }) {
    if (kind === 'tick') this.#tick(pick);
    else if (kind === 'cancel') this.#cancel(this.waits[pick % this.waits.length], 'cancelled');
    else if (kind === 'abort') {
      for (const wait of this.#started) if (wait.signal === pick % 4) this.#cancel(wait, 'aborted');
    } else this.#trigger(kind === 'fire', pick);
    while (this.#news.length > 0) this.#tellParent(this.#news.shift());
  }

  #build(node, parent) {
    const wait = { ...node, parent, id: this.waits.length };
    this.waits.push(wait);
    // A job starts before its input; every other wait is given inputs that have started.
    if (node.kind === 'job') this.#start(wait);
    wait.children = node.children.map((child) => this.#build(child, wait));
    if (node.kind !== 'job') this.#start(wait);
    return wait;
  }

  #start(wait) {
    this.#started.push(wait);
    const timeOut = () => this.#settle(wait, { error: 'TimeoutError' }, 'timed out');
    if (wait.timeout !== undefined) this.#timers.push([wait.timeout, timeOut]);
    if (wait.kind === 'delay') {
      this.#timers.push([wait.ms, () => this.#settle(wait, { value: undefined })]);
    }
  }

  #tick(ms) {
    this.#now += ms;
    for (const [at, fire] of this.#timers.sort(([a], [b]) => a - b)) if (at <= this.#now) fire();
  }

  #trigger(succeeds, value) {
    const leaves = this.waits.filter(({ key }) => key === value % 3);
    for (const wait of leaves.filter(({ kind }) => kind === 'event')) {
      const passed = wait.throws ? { error: 'filter' } : { value };
      this.#settle(wait, succeeds ? passed : { error: 'EventError' });
    }
    for (const wait of leaves.filter(({ kind }) => kind === 'callback' || kind === 'source')) {
      this.#settle(wait, succeeds ? { value } : { error: 'failed' });
    }
  }

  #cancel(wait, reason) {
    this.#settle(wait, { error: reason }, 'cancelled');
  }

  #settle(wait, outcome, stopped) {
    if (wait.outcome) return;
    Object.assign(wait, { outcome, stopped });
    const callsHook = wait.kind === 'callback' && stopped;
    if (callsHook || wait.kind === 'source') this.cleanups.push(wait.id);
    if (callsHook && wait.throws) this.warnings++;
    for (const child of wait.children) this.#cancel(child, stopped ? outcome.error : 'AbortError');
    this.#news.push(wait);
  }

  #tellParent(child) {
    const { parent, outcome } = child;
    child.heard = true;
    if (parent === undefined) return;
    const waitsForAll =
      parent.kind === 'aggregate' || (parent.kind === 'all' && 'value' in outcome);
    if (!waitsForAll) return this.#settle(parent, outcome);
    if (!parent.children.every(({ heard }) => heard)) return;

    const rejected = parent.children.filter((each) => 'error' in each.outcome);
    const failed = rejected.filter(({ stopped }) => stopped !== 'cancelled');
    const values = { value: parent.children.map((each) => each.outcome.value) };
    const errors = { error: failed.map((each) => each.outcome.error) };
    this.#settle(parent, failed.length > 0 ? errors : (rejected[0]?.outcome ?? values));
  }
}
