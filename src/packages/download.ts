// Reads a catalogue, or a file that it names, whole or not at all.
import { readFile, stat } from "node:fs/promises";
import { messageOf, Refusal } from "../base/errors.ts";
import { MIB } from "../base/limits.ts";

const SILENCE_MS = 30_000;

async function fetchWhole(url: URL, limit: number, signal?: AbortSignal): Promise<Buffer> {
  const silence = new AbortController();
  const timer = setTimeout(() => {
    silence.abort(new Refusal(`the server was silent for ${SILENCE_MS / 1000} seconds`));
  }, SILENCE_MS);
  const chunks: Uint8Array[] = [];
  try {
    const response = await fetch(url, {
      signal: AbortSignal.any([silence.signal, ...(signal ? [signal] : [])]),
    });
    if (response.status !== 200) throw new Refusal(`the server answered ${response.status}`);
    if (url.protocol === "https:" && !response.url.startsWith("https:")) {
      throw new Refusal("the server redirected from https to http");
    }
    let size = 0;
    try {
      for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
        timer.refresh();
        if ((size += chunk.length) > limit) throw new Refusal(`it is over ${limit / MIB} MiB`);
        chunks.push(chunk);
      }
    } catch (error) {
      throw error instanceof Refusal ? error : new Refusal(`it broke off after ${size} bytes`);
    }
    return Buffer.concat(chunks);
  } finally {
    clearTimeout(timer);
    silence.abort();
  }
}

/** The error names `what` and not the URL, which may hold a token. */
export async function download(
  what: string,
  url: URL,
  limit: number,
  signal?: AbortSignal,
): Promise<Buffer> {
  try {
    if (url.username || url.password) throw new Refusal("its URL has a user name or password");
    if (url.protocol !== "file:") return await fetchWhole(url, limit, signal);
    const stats = await stat(url);
    if (!stats.isFile() || stats.size > limit) {
      throw new Refusal(`it is no file of up to ${limit / MIB} MiB`);
    }
    return await readFile(url);
  } catch (error) {
    signal?.throwIfAborted();
    const cause = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    const verb = url.protocol === "file:" ? "read" : "downloaded";
    throw new Refusal(`${what} could not be ${verb}: ${cause.code ?? messageOf(cause)}`, {
      cause: error,
    });
  }
}
