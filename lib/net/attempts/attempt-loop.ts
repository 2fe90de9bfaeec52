import { guard, type Scope } from '../../core/scope.js';
import { Alarm } from '../../core/timers/alarm.js';
import { AttemptLimit } from './attempt-limit.js';
import { Connection } from './connection.js';
import { knownAddresses } from './known-addresses.js';
import { dns } from './modules.js';
import { failure, isForbidden, mostInformative, NO_ANSWER, type Outcome } from './outcome.js';

/** The address that is recorded when a host name does not resolve. */
const UNKNOWN = '';
/**
 * The first address gets a head start of this many milliseconds before we try the other addresses.
 */
const HEAD_START = 100;

/** Where to connect, how often to try, and how to judge the results. */
export interface Plan {
  host: string;
  port: number;
  interval: number;
  /**
   * How many attempts may be open at once for one address. Old attempts stay open in case a slow
   * server answers them.
   */
  mostOpen: number;
  /**
   * Whether a mocking library such as nock may answer the request. If so, a host name is tried even
   * if its DNS lookup failed. The first address is also tried shortly before the others, so that
   * the mock does not get one request per address.
   */
  mayBeMocked?: boolean;
  /**
   * Makes one attempt. It must open `connection`, and later settle the wait or call
   * `connection.end`.
   */
  attempt(connection: Connection): void;
  /**
   * Called after each round of connection attempts. `outcomes` maps each address to its latest
   * outcome. If this hook is set, a round starts only after the previous round has ended.
   */
  onRound?: ((outcomes: ReadonlyMap<string, Outcome>) => void) | undefined;
}

/**
 * Tries to connect to every address of a host, in rounds, until the wait settles. Each address gets
 * a new attempt once its last attempt has ended or exceeded its time limit.
 */
export class AttemptLoop {
  readonly #scope: Scope;
  readonly #plan: Plan;
  readonly #pause: Alarm;
  readonly #headStart: Alarm;
  readonly #lookupLimit: AttemptLimit;
  readonly #limits = new Map<string, AttemptLimit>();
  /**
   * Maps each address to its latest attempt. An attempt is removed from this map when it ends or
   * exceeds its time limit.
   */
  readonly #running = new Map<string, Connection>();
  /** Maps each attempt that has not ended to its address, the oldest attempt first. */
  readonly #open = new Map<Connection, string>();
  readonly #unclosed = new Set<Connection>();
  /** The latest outcome for each address that the host currently resolves to. */
  #outcomes = new Map<string, Outcome>();
  #lookupOutcome = NO_ANSWER;
  /**
   * A library such as nock can answer an HTTP request even though the host name does not resolve.
   * This is the outcome of such a request.
   */
  #mockOutcome: Outcome | undefined;
  #isRoundDue = false;

  constructor(scope: Scope, plan: Plan) {
    this.#scope = scope;
    this.#plan = plan;
    this.#pause = new Alarm(scope);
    this.#headStart = new Alarm(scope);
    this.#lookupLimit = new AttemptLimit(scope);
    scope.defer(() => this.#stop());
    this.#startRound();
  }

  /** Describes what happened in the latest attempts, for the message of a timeout. */
  get lastSeen(): string {
    return (mostInformative(this.#outcomes.values()) ?? this.#mockOutcome ?? this.#lookupOutcome)
      .text;
  }

  #startRound(): void {
    this.#isRoundDue = true;
    const addresses = knownAddresses(this.#plan.host);
    if (addresses === undefined) this.#lookUp();
    else this.#tryAll(addresses);
  }

  #scheduleRound(): void {
    if (this.#isRoundDue) return;
    this.#isRoundDue = true;
    this.#pause.set(
      this.#plan.interval,
      guard(this.#scope, () => this.#startRound()),
    );
  }

  #lookUp(): void {
    let isOver = false;
    const finish = guard(this.#scope, (addresses: string[], outcome: Outcome) => {
      // A DNS lookup cannot be cancelled, so ignore an answer that comes too late.
      if (isOver || this.#scope.state !== 'pending') return;
      isOver = true;
      this.#lookupLimit.stop();
      this.#lookupOutcome = outcome;
      this.#tryAll(addresses);
    });
    this.#lookupLimit.start(() => finish([], { ...NO_ANSWER, text: 'no answer to the look-up' }));
    dns().lookup(this.#plan.host, { all: true }, (error, found) => {
      if (isForbidden(error)) this.#scope.reject(error);
      else if (error) finish([], failure(error));
      else {
        finish(
          found.map(({ address }) => address),
          NO_ANSWER,
        );
      }
    });
  }

  #tryAll(addresses: string[]): void {
    this.#isRoundDue = false;
    this.#outcomes = new Map(
      addresses.map((each) => [each, this.#outcomes.get(each) ?? NO_ANSWER]),
    );
    const [first = UNKNOWN, ...others] = addresses;
    if (this.#plan.mayBeMocked && !this.#running.has(first)) this.#try(first, others);
    else this.#tryIdle(addresses);
    if (addresses.length === 0) this.#scheduleRound();
  }

  #tryIdle(addresses: string[]): void {
    for (const address of addresses) {
      if (this.#scope.state === 'pending' && !this.#running.has(address)) this.#try(address);
    }
  }

  /**
   * Starts an attempt on one address. The addresses in `next` are tried when that attempt fails, or
   * after `HEAD_START` ms.
   */
  #try(address: string, next: string[] = []): void {
    let waiting: string[] = [];
    const tryNext = guard(this.#scope, () => this.#tryIdle(waiting.splice(0)));
    const limit = this.#limits.get(address) ?? new AttemptLimit(this.#scope);
    this.#limits.set(address, limit);
    const connection = new Connection(
      {
        host: this.#plan.host,
        address: address === UNKNOWN ? undefined : address,
        port: this.#plan.port,
        mayBeMocked: this.#plan.mayBeMocked === true,
      },
      {
        onSocket: () => {
          waiting = [...next];
          if (next.length > 0) this.#headStart.setAfterIo(HEAD_START, tryNext);
        },
        onConnect: () => {
          if (this.#outcomes.get(address)?.kind === 'refused') {
            this.#outcomes.set(address, NO_ANSWER);
          }
        },
        onEnd: (outcome) => {
          this.#open.delete(connection);
          if (outcome.lasting) this.#scope.reject(outcome.lasting);
          else this.#record(address, connection, outcome);
          tryNext();
        },
      },
    );
    this.#running.set(address, connection);
    this.#open.set(connection, address);
    this.#unclosed.add(connection);
    void connection.closed.then(() => this.#unclosed.delete(connection));
    limit.start(() => {
      this.#makeRoom(address);
      this.#record(address, connection, NO_ANSWER);
    });
    this.#plan.attempt(connection);
  }

  /** Closes the oldest open attempt on an address, if one more attempt would exceed `mostOpen`. */
  #makeRoom(address: string): void {
    const open = [...this.#open.keys()].filter((each) => this.#open.get(each) === address);
    const [oldest] = open;
    if (oldest === undefined || open.length < this.#plan.mostOpen) return;
    this.#open.delete(oldest);
    oldest.close();
  }

  #record(address: string, connection: Connection, outcome: Outcome): void {
    if (this.#outcomes.has(address)) this.#outcomes.set(address, outcome);
    if (address === UNKNOWN) this.#mockOutcome = outcome.kind === 'answered' ? outcome : undefined;
    if (this.#running.get(address) !== connection) return;
    this.#running.delete(address);
    this.#limits.get(address)?.stop();
    const { onRound } = this.#plan;
    if (onRound !== undefined && this.#running.size > 0) return;
    onRound?.(this.#outcomes);
    this.#scheduleRound();
  }

  #stop(): Promise<unknown> {
    for (const connection of this.#open.keys()) connection.close();
    return Promise.all([...this.#unclosed].map(({ closed }) => closed));
  }
}
