// One request of the page, and its answer in lines of JSON.
import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { messageOf, Refusal } from "../base/errors.ts";
import { VALUE_LIMIT } from "../base/limits.ts";
import type { End, Routes } from "./messages.ts";

/** A value at its limit, with room for its escapes. */
const LONGEST_BODY = 4 * VALUE_LIMIT.bytes;

export interface Exchange<Line> {
  readonly body: Readonly<Record<string, unknown>>;
  /** The page has left, or the answer has ended. */
  readonly signal: AbortSignal;
  /** Resolves once the page can take more, or has left. */
  readonly send: (line: Line) => Promise<void>;
}

export type Handlers<Name extends keyof Routes> = {
  readonly [Each in Name]: (exchange: Exchange<Routes[Each]["gives"]>) => Promise<void> | void;
};

export function textIn(body: Exchange<never>["body"], field: string): string {
  const text = body[field];
  if (typeof text !== "string") throw new Refusal(`the request has no text called ${field}`);
  return text;
}

async function bodyOf(request: IncomingMessage): Promise<Record<string, unknown>> {
  const chunks: Buffer[] = [];
  let size = 0;
  // To its end, since a browser reads no answer before it has sent all.
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= LONGEST_BODY) chunks.push(chunk);
  }
  if (size > LONGEST_BODY) throw new Refusal(`a value has at most ${VALUE_LIMIT.label}`);
  try {
    return { ...(JSON.parse(Buffer.concat(chunks).toString()) as object) };
  } catch {
    throw new Refusal("the request is not JSON");
  }
}

/** Never rejects: the page is told. */
export async function runExchange(
  handler: (exchange: Exchange<object>) => Promise<void> | void,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const over = new AbortController();
  const { signal } = over;
  response.on("close", () => {
    over.abort();
  });
  response.setHeader("content-type", "application/x-ndjson");
  let drained: Promise<unknown> | undefined;
  const send = async (line: object): Promise<void> => {
    if (signal.aborted || response.write(`${JSON.stringify(line)}\n`)) return;
    await (drained ??= once(response, "drain", { signal })
      .catch(() => undefined)
      .finally(() => (drained = undefined)));
  };
  let end: End = { end: true };
  try {
    await handler({ body: await bodyOf(request), signal, send });
  } catch (error) {
    end = { end: true, error: messageOf(error) };
  }
  over.abort();
  response.end(`${JSON.stringify(end)}\n`);
}
