import { Channel, type Emitter, type EventName, type Listener } from './emitter.js';

/** Takes the arguments of an event. It must not throw or change them. */
export type Receiver = (args: unknown[], name: EventName) => void;

interface Member {
  /** Rises in the order of joining. */
  readonly ticket: number;
  /** Dropped on leaving, so that the emitter keeps nothing of the wait. */
  receive: Receiver | undefined;
}

const crowdOf = Symbol('awaitkit.crowd');
type CrowdListener = Listener & { [crowdOf]?: Crowd };

/** The most listeners that waits take on one event of an emitter that has no limit. */
const MOST_CROWDS = 100;

let lastTicket = 0;

/**
 * Waits that would be neighbours in an emitter's list of listeners, and so can share one. Emitters
 * remove a listener in linear time, and warn when there are many.
 */
class Crowd {
  readonly channel: Channel;
  listener: CrowdListener;
  #members: Member[];
  #size = 1;

  constructor(channel: Channel, first: Member) {
    this.channel = channel;
    this.#members = [first];
    this.listener = this.#listenerUpTo(first.ticket);
    channel.add(this.listener);
  }

  join(member: Member, hasRoom: boolean): void {
    this.#members.push(member);
    this.#size++;
    const { channel, listener: previous } = this;
    if (channel.skipsRemoved) return;
    // An emit may be under way, and the newcomer must not see it. That emit holds on to the previous
    // listener, which stops short of the newcomer. Adding first keeps the count above zero, where
    // emitters let go of things (a signal handler, an IPC channel).
    this.listener = this.#listenerUpTo(member.ticket);
    if (!hasRoom) channel.remove(previous);
    channel.add(this.listener);
    if (hasRoom) channel.remove(previous);
  }

  leave(member: Member): void {
    member.receive = undefined;
    if (--this.#size === 0) this.channel.remove(this.listener);
    else if (this.#members.length > 2 * this.#size) {
      this.#members = this.#members.filter(({ receive }) => receive !== undefined);
    }
  }

  #listenerUpTo(ticket: number): CrowdListener {
    const listener: CrowdListener = (...args) => {
      const last = listener === this.listener ? lastTicket : ticket;
      for (const member of this.#members) {
        if (member.ticket > last) break;
        member.receive?.(args, this.channel.name);
      }
    };
    listener[crowdOf] = this;
    return listener;
  }
}

/**
 * Adds a member to the crowd at the end of the list, or starts a crowd if someone else's listener is
 * there. The list is the only record, so a crowd that `removeAllListeners` took is never joined.
 */
function seat(channel: Channel, member: Member): Crowd {
  const listeners = channel.listeners();
  let latest: Crowd | undefined;
  let crowds = 0;
  for (const listener of listeners) {
    const crowd = (listener as CrowdListener)[crowdOf];
    if (crowd?.channel.emitter !== channel.emitter || crowd.channel.name !== channel.name) continue;
    latest = crowd;
    crowds++;
  }
  if (latest === undefined) return new Crowd(channel, member);

  const limit = channel.limit();
  const hasRoom = listeners.length < limit;
  // Keeping a place in the order is not worth a warning: half the limit stays free for others.
  const mayAddCrowd = hasRoom && crowds + 1 <= Math.min(limit / 2, MOST_CROWDS);
  if (latest.listener !== listeners.at(-1) && mayAddCrowd) return new Crowd(channel, member);
  latest.join(member, hasRoom);
  return latest;
}

/** Listens to an event as a listener of its own would, and returns the function to call once to stop. */
export function subscribe(emitter: Emitter, name: EventName, receive: Receiver): () => void {
  const member: Member = { ticket: ++lastTicket, receive };
  const crowd = seat(new Channel(emitter, name), member);
  return () => crowd.leave(member);
}
