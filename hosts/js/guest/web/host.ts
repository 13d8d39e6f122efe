// The host's services to this folder.
import { describeThrown } from "../host-calls.ts";
import { webCalls } from "../web-globals.ts";

const [, bytesFromHost, uuidFromHost, reportToHost] = webCalls;

function inTime<Result>(result: Result | undefined): Result {
  if (result === undefined) throw new Error("timed out");
  return result;
}

export function randomBytes(length: number): Uint8Array {
  return inTime(bytesFromHost(length));
}

export function randomUuid(): string {
  return inTime(uuidFromHost());
}

/** Logs an error that no caller can catch. `what` failed, as in "a listener". */
export function report(what: string, error: unknown): void {
  inTime(reportToHost(what, ...describeThrown(error)));
}
