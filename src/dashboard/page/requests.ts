// How the page asks its server.
import type { Item } from "../../control/messages.ts";
import type { End, Routes } from "../messages.ts";

/** No server answers. */
export class Unreachable extends Error {}

/** A server answers, but does not know our token. */
export class Refused extends Error {}

export function addressOf(route: string): string {
  return route + location.search;
}

function unreachable(): never {
  throw new Unreachable("the connection to the dashboard's server is lost");
}

/** The lines of an answer, read no faster than they are taken. An abort ends it quietly. */
export async function* stream<Route extends keyof Routes>(
  route: Route,
  body: Routes[Route]["takes"],
  signal: AbortSignal | null = null,
): AsyncGenerator<Routes[Route]["gives"]> {
  try {
    const options = { method: "POST", body: JSON.stringify(body), signal };
    const response = await fetch(addressOf(route), options).catch(unreachable);
    if (!response.ok || !response.body) throw new Refused(await response.text());
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let unfinished = ""; ;) {
      const { value: chunk = unreachable() } = await reader.read().catch(unreachable);
      const lines = chunk.split("\n");
      lines[0] = unfinished + (lines[0] ?? "");
      unfinished = lines.pop() ?? "";
      for (const line of lines) {
        if (signal?.aborted) return;
        const message = JSON.parse(line) as Routes[Route]["gives"] | End;
        if (!("end" in message)) yield message;
        else if (message.error === undefined) return;
        else throw new Error(message.error);
      }
    }
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
}

/** For an answer of one line. */
export async function request<Route extends keyof Routes>(
  route: Route,
  body: Routes[Route]["takes"],
): Promise<Routes[Route]["gives"]> {
  let answer: Routes[Route]["gives"] | undefined;
  for await (const line of stream(route, body)) answer = line;
  return answer ?? unreachable();
}

/** Each word stays whole, whatever spaces it has. */
export function command(...words: string[]): Promise<Item> {
  return request("command", { words });
}
