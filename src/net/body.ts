// Reads the body of a response: decoded, and no larger than a value.
import { addAbortSignal, pipeline, type Transform } from "node:stream";
import type Zlib from "node:zlib";
import { lazy } from "../base/lazy.ts";
import { VALUE_LIMIT } from "../base/limits.ts";

type Chunks = AsyncIterable<Buffer>;
type Decoder = (start: Buffer) => Transform;

const MAX_CODINGS = 5;

const zlib = lazy((require) => require("node:zlib") as typeof Zlib);

/** Some servers send deflate without it. */
function hasZlibHeader(start: Buffer): boolean {
  return (start.readUInt8() & 0x0f) === 8;
}

const DECODERS = new Map<string, Decoder>([
  ["gzip", () => zlib().createGunzip()],
  ["x-gzip", () => zlib().createGunzip()],
  ["deflate", (start) => zlib()[hasZlibHeader(start) ? "createInflate" : "createInflateRaw"]()],
  ["br", () => zlib().createBrotliDecompress()],
]);

/** None if a coding is unknown: the body then stays as it came, as with `fetch`. */
function decodersFor(contentEncoding: string): Decoder[] {
  const codings = contentEncoding.toLowerCase().match(/[^\s,]+/g) ?? [];
  if (codings.length > MAX_CODINGS) throw new Error("the response is compressed too many times");
  const decoders = codings.filter((each) => each !== "identity").map((each) => DECODERS.get(each));
  return decoders.every((each) => each !== undefined) ? decoders.reverse() : [];
}

async function* decoded(source: Chunks, decoder: Decoder, signal: AbortSignal): Chunks {
  const rest = source[Symbol.asyncIterator]();
  const first = await rest.next();
  // The answer to HEAD names a coding too.
  if (first.done) return;
  const stream = addAbortSignal(signal, decoder(first.value));
  stream.write(first.value);
  // An error on either side comes out of the stream.
  yield* pipeline({ [Symbol.asyncIterator]: () => rest }, stream, () => undefined);
}

/** `onBytes` hears of each decoded chunk before it is kept. */
export async function readBody(
  source: Chunks,
  contentEncoding: string,
  signal: AbortSignal,
  onBytes: (count: number) => void,
): Promise<Uint8Array> {
  const plain = decodersFor(contentEncoding).reduce(
    (chunks, decoder) => decoded(chunks, decoder, signal),
    source,
  );
  const chunks = [];
  let length = 0;
  for await (const chunk of plain) {
    length += chunk.length;
    if (length > VALUE_LIMIT.bytes) {
      throw new Error(`the response's body is over the limit of ${VALUE_LIMIT.label}`);
    }
    onBytes(chunk.length);
    chunks.push(chunk);
  }
  // Buffer.concat may give a view of memory that holds other things too.
  const body = new Uint8Array(length);
  let offset = 0;
  for (const chunk of chunks) {
    body.set(chunk, offset);
    offset += chunk.length;
  }
  return body;
}
