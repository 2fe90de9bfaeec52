import type { Socket, TcpNetConnectOpts } from 'node:net';
import { ignore } from '../../core/cancellable-promise.js';
import { openPart } from '../../core/start-wait.js';
import { Alarm } from '../../core/timers/alarm.js';
import { net } from './modules.js';
import { type Outcome, socketFailure } from './outcome.js';

/** Milliseconds that a server is given to close its side. */
const CLOSING_GRACE = 50;
/** Milliseconds to wait for a socket's `close` event. A mock's socket may never emit it. */
const LONGEST_CLOSE = 100;

/**
 * The outcome if a socket connects to itself. That can happen only on a free port, so it counts as
 * a refusal.
 */
const SELF_CONNECTION: Outcome = { kind: 'refused', text: 'a socket that connected to itself' };

/** The target of an attempt. `address` is `undefined` if the host name did not resolve. */
export interface Endpoint {
  host: string;
  address: string | undefined;
  port: number;
  mayBeMocked: boolean;
}

/** Opens a socket: `net.connect`, or `tls.connect` with further options. */
type Connect = (options: TcpNetConnectOpts) => Socket;

/** Returns a `lookup` function that answers with `address`, or ENOTFOUND, without asking DNS. */
function lookupOf(address: string | undefined): TcpNetConnectOpts['lookup'] {
  return (name, { all }, done) => {
    if (address === undefined) {
      const error = Object.assign(new Error(`${name} was not found`), { code: 'ENOTFOUND' });
      return process.nextTick(done, error, []);
    }
    const family = net().isIP(address);
    process.nextTick(done, null, all ? [{ address, family }] : address, family);
  };
}

function optionsFor({ host, address, port, mayBeMocked }: Endpoint): TcpNetConnectOpts {
  // Mocks such as nock 15 match a server by its host name. So pass the name to `connect`, and
  // supply the address through `lookup`.
  const keepsName = address === undefined || (mayBeMocked && net().isIP(host) === 0);
  return keepsName ? { host, port, lookup: lookupOf(address) } : { host: address, port };
}

/** The callbacks through which a connection reports to its `AttemptLoop`. */
export interface ConnectionHooks {
  /**
   * Called when the attempt creates a socket. It may never be called if a library such as nock
   * answers the request without the network.
   */
  onSocket(): void;
  onConnect(): void;
  onEnd(outcome: Outcome): void;
}

/** The connection of one attempt. */
export class Connection {
  readonly #endpoint: Endpoint;
  readonly #hooks: ConnectionHooks;
  readonly #lifetime = openPart('a socket to close');
  readonly #alarm = new Alarm(this.#lifetime);
  #request: { destroy(): unknown } | undefined;
  #socket: Socket | undefined;
  #isConnected = false;
  #isEnded = false;

  constructor(endpoint: Endpoint, hooks: ConnectionHooks) {
    this.#endpoint = endpoint;
    this.#hooks = hooks;
  }

  /** Fulfils once the socket has closed. */
  get closed(): Promise<void> {
    return this.#lifetime.promise;
  }

  /** Whether the attempt is over, so that whatever still arrives is to be ignored. */
  get isEnded(): boolean {
    return this.#isEnded;
  }

  /** Starts to connect, and calls `onOpen` if a server accepts. A failure to connect ends the attempt. */
  open(onOpen: () => void, connect: Connect = (options) => net().connect(options)): Socket {
    const { host, address } = this.#endpoint;
    // A mock may try to connect after the attempt has ended. Give it a socket that is already
    // closed.
    if (this.#isEnded) return new (net().Socket)().on('error', ignore).destroy();
    const socket = connect(optionsFor(this.#endpoint));
    this.#socket = socket;
    this.#hooks.onSocket();
    socket.once('close', () => this.#lifetime.resolve());
    socket.on('error', (error) => {
      // After the socket has connected, the HTTP request reports its errors instead.
      if (!this.#isConnected || this.#request === undefined) {
        this.end(socketFailure(error, address ?? host));
      }
    });
    socket.once('connect', () => {
      if (this.#isEnded) return;
      if (isConnectedToItself(socket)) {
        // The socket has connected to itself, so it occupies the port that the awaited server
        // needs. Reset the connection, because a normal close could leave the port blocked in
        // TIME_WAIT. A TLS socket cannot be reset.
        if (!('encrypted' in socket)) socket.resetAndDestroy();
        return this.end(SELF_CONNECTION);
      }
      this.#isConnected = true;
      this.#hooks.onConnect();
      onOpen();
    });
    return socket;
  }

  /** Registers the HTTP request that uses the socket, so that both are destroyed together. */
  carry(request: { destroy(): unknown }): void {
    this.#request = request;
  }

  /** Closes the connection and reports the outcome, unless the attempt is over already. */
  end(outcome: Outcome): void {
    if (this.#isEnded) return;
    this.close();
    this.#hooks.onEnd(outcome);
  }

  /** Closes the connection, and reports nothing. */
  close(): void {
    if (this.#isEnded) return;
    this.#isEnded = true;
    const socket = this.#socket;
    if (this.#request || !socket?.localPort || socket.destroyed) return this.#destroy();
    // Read and discard any data first. Otherwise closing sends a TCP reset, which can crash a
    // server that has no error handler.
    socket.resume().end();
    this.#alarm.set(CLOSING_GRACE, () => this.#destroy());
  }

  #destroy(): void {
    this.#request?.destroy();
    this.#socket?.destroy();
    if (this.#socket) this.#alarm.setAfterIo(LONGEST_CLOSE, this.#lifetime.resolve);
    else this.#lifetime.resolve();
  }
}

function isConnectedToItself({
  localPort,
  remotePort,
  localAddress,
  remoteAddress,
}: Socket): boolean {
  // Require a local port, because on a mocked socket all four values may be `undefined`, and so
  // equal.
  return Boolean(localPort) && localPort === remotePort && localAddress === remoteAddress;
}
