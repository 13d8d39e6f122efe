// The console's `trace`.
import type { Tracer } from "../bus/bus.ts";
import type { Log } from "../base/log.ts";
import { matches } from "../bus/routes.ts";
import { toJson } from "../base/values.ts";

const PAYLOAD_SHOWN = 80;
const PAYLOAD_READ = 1000;

/**
 * Shows the events that match, each indented by how deep it is nested, with its handlers under it.
 */
export function traceTo(log: Log, pattern: string): Tracer {
  return (sender, event, payload, depth) => {
    if (!matches(pattern, event)) return undefined;
    const say = (text: string): void => {
      log.reply(`trace ${"|   ".repeat(depth)}${text}`);
    };
    // Hidden before it is cut, which might leave too little of a secret to know it by.
    const start = toJson(typeof payload === "string" ? payload.slice(0, PAYLOAD_READ) : payload);
    const json = log.secrets.hide(start.slice(0, PAYLOAD_READ));
    const shown =
      json.length > PAYLOAD_SHOWN ? `${json.slice(0, PAYLOAD_SHOWN).toWellFormed()}...` : json;
    say(`${event} ${shown} from ${sender}`);
    return (step) => {
      say(`+ ${step}`);
    };
  };
}
