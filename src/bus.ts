import { Refusal } from "./errors.ts";

const MAX_DEPTH = 32;

export interface Subscription {
  readonly event: string;
  readonly priority: number;
  /** Never throws. */
  readonly deliver: (event: string, payload: string) => void;
}

interface Entry {
  readonly subscription: Subscription;
  removed: boolean;
}

/** The subscriptions to one event. */
class Channel {
  readonly entries = new Set<Entry>();
  /** Replaced on a change, never edited: a dispatch in progress keeps the list it began with. */
  order: readonly Entry[] | undefined;

  ordered(): readonly Entry[] {
    return (this.order ??= [...this.entries].sort(
      (a, b) => a.subscription.priority - b.subscription.priority,
    ));
  }
}

/** Delivers events synchronously and depth first. */
export class Bus {
  readonly #channels = new Map<string, Channel>();
  readonly #onSubscribe: (event: string) => void;
  /** The sends in progress, outermost first. */
  readonly #events: string[] = [];
  readonly #senders: string[] = [];
  #announcing = false;
  #overflowed = false;

  constructor(onSubscribe: (event: string) => void) {
    this.#onSubscribe = onSubscribe;
  }

  /** Returns the undo. */
  subscribe(subscription: Subscription): () => void {
    const { event } = subscription;
    const channel = this.#channels.get(event) ?? new Channel();
    const entry = { subscription, removed: false };
    this.#channels.set(event, channel);
    channel.entries.add(entry);
    channel.order = undefined;
    this.#onSubscribe(event);
    return () => {
      entry.removed = true;
      channel.entries.delete(entry);
      channel.order = undefined;
      if (channel.entries.size === 0) this.#channels.delete(event);
    };
  }

  hasListeners(event: string): boolean {
    return this.#channels.has(event);
  }

  /** The events that something listens to. */
  events(): string[] {
    return [...this.#channels.keys()];
  }

  /** Throws for the first send that nests too deep; the rest of that cascade returns false. */
  send(sender: string, event: string, payload: string): boolean {
    if (this.#overflowed) return false;
    if (this.#events.length === MAX_DEPTH) throw this.#overflow(sender, event);
    this.#events.push(event);
    this.#senders.push(sender);
    try {
      this.#dispatch(event, payload);
    } finally {
      this.#events.pop();
      this.#senders.pop();
      if (this.#events.length === 0) this.#overflowed = false;
    }
    return true;
  }

  /** Sends an event of the host. The outermost one leaves plugins their full depth. */
  announce(event: string, payload: string): void {
    if (this.#announcing || this.#events.length > 0) {
      this.send("host", event, payload);
      return;
    }
    this.#announcing = true;
    try {
      this.#dispatch(event, payload);
    } finally {
      this.#announcing = false;
    }
  }

  #dispatch(event: string, payload: string): void {
    const channel = this.#channels.get(event);
    if (!channel) return;
    for (const entry of channel.ordered()) {
      if (!entry.removed) entry.subscription.deliver(event, payload);
    }
  }

  #overflow(sender: string, event: string): Refusal {
    this.#overflowed = true;
    const chain = this.#events.map((outer, depth) => `${outer} (${this.#senders[depth] ?? ""})`);
    chain.push(`${event} (${sender})`);
    return new Refusal(
      `send: events nest past the depth limit of ${MAX_DEPTH}: ${chain.join(" -> ")}`,
    );
  }
}
