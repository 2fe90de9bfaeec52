import type { Socket, TcpNetConnectOpts } from 'node:net';
import { ignore } from '../../core/cancellable-promise.js';
import { openPart } from '../../core/start-wait.js';
import { Alarm } from '../../core/timers/alarm.js';
import { net } from './modules.js';
import { type Outcome, socketFailure } from './outcome.js';

/** Milliseconds that a server is given to close its side. */
const CLOSING_GRACE = 50;
/** A real socket closes within a turn of being destroyed. That of a mock may never say so. */
const LONGEST_CLOSE = 100;

/** A socket can connect to itself only if the system gave it that port, so nothing listens there. */
const SELF_CONNECTION: Outcome = { kind: 'refused', text: 'a socket that connected to itself' };

/** Where an attempt connects to. Without an address the name was not found, and only a mock can answer. */
export interface Endpoint {
  host: string;
  address: string | undefined;
  port: number;
  mayBeMocked: boolean;
}

/** Opens a socket: `net.connect`, or `tls.connect` with further options. */
type Connect = (options: TcpNetConnectOpts) => Socket;

/** A look-up that answers with what is known already. */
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
  // A mock of sockets, as nock 15 is, knows a server only by the name that is connected to.
  const keepsName = address === undefined || (mayBeMocked && net().isIP(host) === 0);
  return keepsName ? { host, port, lookup: lookupOf(address) } : { host: address, port };
}

/** What an attempt tells its loop. */
export interface ConnectionHooks {
  /** It has a socket. A mock can answer a request without one. */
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
    // A mock may pass a request on only after the attempt is over.
    if (this.#isEnded) return new (net().Socket)().on('error', ignore).destroy();
    const socket = connect(optionsFor(this.#endpoint));
    this.#socket = socket;
    this.#hooks.onSocket();
    socket.once('close', () => this.#lifetime.resolve());
    socket.on('error', (error) => {
      // Once it is connected, a request reports its own errors.
      if (!this.#isConnected || this.#request === undefined) {
        this.end(socketFailure(error, address ?? host));
      }
    });
    socket.once('connect', () => {
      if (this.#isEnded) return;
      if (isConnectedToItself(socket)) {
        // An orderly close would hold the port in TIME_WAIT, against the very server that is awaited.
        // A TLS socket cannot be reset.
        if (!('encrypted' in socket)) socket.resetAndDestroy();
        return this.end(SELF_CONNECTION);
      }
      this.#isConnected = true;
      this.#hooks.onConnect();
      onOpen();
    });
    return socket;
  }

  /** Names the request that uses the socket, and is destroyed with it. */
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
    // Closing over an unread greeting sends a reset, which crashes a server with no error handler.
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
  // The socket of a mock has no addresses.
  return Boolean(localPort) && localPort === remotePort && localAddress === remoteAddress;
}
