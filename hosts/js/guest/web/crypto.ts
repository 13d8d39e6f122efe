// crypto.getRandomValues and crypto.randomUUID, from the host's cryptographic generator.
import { DOMException } from "./dom-exception.ts";
import { randomBytes, randomUuid } from "./host.ts";

const MOST_BYTES = 65_536;
const INTEGER_ARRAY = /^\[object (Big)?(Int|Uint)\d+(Clamped)?Array\]$/;

function getRandomValues(array: unknown): ArrayBufferView {
  if (!ArrayBuffer.isView(array) || !INTEGER_ARRAY.test(Object.prototype.toString.call(array))) {
    throw new DOMException(
      "getRandomValues: it takes a typed array of integers",
      "TypeMismatchError",
    );
  }
  const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
  if (bytes.length > MOST_BYTES) {
    throw new DOMException(
      `getRandomValues: it fills at most ${MOST_BYTES} bytes, but got ${bytes.length}`,
      "QuotaExceededError",
    );
  }
  bytes.set(randomBytes(bytes.length));
  return array;
}

export const crypto = { getRandomValues, randomUUID: randomUuid };
