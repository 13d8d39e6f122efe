// The host's side of one client of the control socket, which runs one command.
import type { Socket } from "node:net";
import { messageOf, Refusal } from "../base/errors.ts";
import { MIB, VALUE_LIMIT } from "../base/limits.ts";
import type { Secrets } from "../base/secrets.ts";
import { parseJson } from "../base/values.ts";
import { nearest } from "../base/suggest.ts";
import { type Answer, Arguments, type Command, type Feed, splitWord } from "./command.ts";
import { explain } from "./commands.ts";
import type { Item, Message, Request } from "./messages.ts";

/** Those of src/nats/, which a host without that section never loads. */
const CLUSTER_COMMANDS = ["nats", "jobs", "retry", "discard"];
/** A value at its limit, escaped twice. */
const LONGEST_REQUEST = 8 * VALUE_LIMIT.bytes;
/** Past this, a slow reader loses items, and does not cost the host more memory. */
const MOST_UNREAD = 4 * MIB;
const TELL_OF_SKIPPED_MS = 250;

function isRequest(given: unknown): given is Request {
  const { words, cwd } = (given ?? {}) as Partial<Record<keyof Request, unknown>>;
  return (
    Array.isArray(words) && [cwd, ...(words as unknown[])].every((each) => typeof each === "string")
  );
}

/** For JSON.stringify. The key of the whole message is empty, and its own fields keep their names. */
function hiding(secrets: Secrets, key: string, part: unknown): unknown {
  if (typeof part === "string") return secrets.hide(part);
  if (key === "" || typeof part !== "object" || part === null || Array.isArray(part)) return part;
  return Object.fromEntries(Object.entries(part).map(([name, each]) => [secrets.hide(name), each]));
}

export class Connection implements Answer, Feed {
  #verb = "";
  #skipped = 0;
  #isFollowing = false;

  /** `whenFree` runs an action once the host can take a command. */
  constructor(
    private readonly socket: Socket,
    private readonly commands: ReadonlyMap<string, Command>,
    private readonly secrets: Secrets,
    whenFree: (action: () => void) => void,
  ) {
    let text = "";
    const read = (chunk: string): void => {
      text += chunk;
      if (!chunk.includes("\n") && text.length <= LONGEST_REQUEST) return;
      socket.off("data", read).resume();
      // The command of a client that gave up while the host hung is void. Its end may be read only
      // in the event loop's next turn.
      const serve = (): void => {
        if (!socket.readableEnded && !socket.destroyed) this.#serve(parseJson(text));
      };
      setImmediate(() => setImmediate(whenFree, serve));
    };
    socket.setEncoding("utf8").on("data", read);
    // The client has left, which is its right.
    socket.on("error", () => undefined);
    socket.unref();
  }

  get hasRoom(): boolean {
    return this.socket.writableLength < MOST_UNREAD;
  }

  end(item: Item): void {
    this.#send(item);
    this.#send({ end: true });
    this.socket.end();
  }

  fail(reason: string): void {
    this.#refuse(explain(this.#verb, reason));
  }

  push(item: Item): void {
    this.#tellOfSkipped();
    this.#send(item);
  }

  skip(): void {
    if (this.#skipped++ === 0) this.#tellLater();
  }

  /** The host is ending. */
  close(): void {
    this.#tellOfSkipped();
    if (this.#isFollowing) this.#send({ end: true });
    this.socket.destroySoon();
  }

  #serve(request: unknown): void {
    if (!isRequest(request)) {
      this.#refuse("that is no request, or one that is too long");
      return;
    }
    const { words, cwd } = request;
    const [first, rest] =
      words.length === 1 ? splitWord(words[0] ?? "") : [words[0] ?? "", words.slice(1)];
    const args = new Arguments(rest, cwd);
    const command = this.commands.get((this.#verb = first.toLowerCase()));
    if (!command && CLUSTER_COMMANDS.includes(this.#verb)) {
      this.#refuse(`${this.#verb} needs a host with a [HOST.nats] section in its plugins.ini`);
    } else if (!command) {
      const known = nearest(first.slice(0, 60), [...this.commands.keys()]) ?? "";
      this.#refuse(
        `"${first.slice(0, 60)}" is no command; the nearest is "${known}", and help shows all`,
      );
    } else if (args.fit(command)) this.#run(command, args);
    else this.#refuse(`usage: ${command.usage}`);
  }

  #run({ run, follow }: Command, args: Arguments): void {
    try {
      if (!follow) run?.(args, this);
      else if (!this.socket.destroyed) {
        // So that the client knows from when on it misses nothing.
        this.#send({ lines: [] });
        this.socket.on("close", follow(args, this));
        this.#isFollowing = true;
      }
    } catch (error) {
      // Not even a fault of ours in a command is a reason for a service to end.
      this.fail(error instanceof Refusal ? error.message : `the host failed: ${messageOf(error)}`);
    }
  }

  #refuse(error: string): void {
    this.#send({ end: true, error });
    this.socket.end();
  }

  #tellLater(): void {
    setTimeout(() => {
      if (this.hasRoom) this.#tellOfSkipped();
      else if (this.socket.writable) this.#tellLater();
    }, TELL_OF_SKIPPED_MS).unref();
  }

  #tellOfSkipped(): void {
    const skipped = this.#skipped;
    this.#skipped = 0;
    if (skipped > 0) this.#send({ lines: [`(${skipped} more are left out)`], value: { skipped } });
  }

  #send(message: Message): void {
    if (!this.socket.writable) return;
    const hide = hiding.bind(undefined, this.secrets);
    this.socket.write(`${JSON.stringify(message, this.secrets.isEmpty ? undefined : hide)}\n`);
  }
}
