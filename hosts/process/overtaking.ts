// Which commands must not pass a plugin's queue, and what they get instead.
import { formatDuration } from "../../src/adapter.ts";
import type { Answer, Message } from "../shared/json-engine.ts";
import type { Member } from "./command.ts";

/** A plain call must see the events sent before it. An `on_unload` function has no name. */
export function keepsItsPlace({ source }: Member, [command, , , name]: Message): boolean {
  return !source.options.trusted && command === "call" && name !== null;
}

export function stillQueued({ source }: Member): Answer {
  const cause = `its queue takes longer than its timeout of ${formatDuration(source.options.timeout)}`;
  const advice = "use call_async, filter_async or collect_async (callAsync and so on in JS)";
  return { failure: { message: `${cause}, and a plain call would overtake it; ${advice}` } };
}
