// performance.now, on the host's clock.
import { ask } from "../host-calls.ts";

function now(): number {
  return ask("elapsed") as number;
}

export const performance = { now, timeOrigin: (ask("now") as number) - now() };
