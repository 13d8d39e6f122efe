// Who may use the dashboard, and what the browser may do with its answers.
import { randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";

export const LOOPBACK = "127.0.0.1";

export const SAFE_HEADERS = {
  "content-security-policy": [
    "default-src 'none'",
    ...["script", "style", "img", "connect"].map((kind) => `${kind}-src 'self'`),
    ...["base-uri", "form-action", "frame-ancestors"].map((kind) => `${kind} 'none'`),
    "require-trusted-types-for 'script'",
  ].join("; "),
  "referrer-policy": "no-referrer",
  "x-content-type-options": "nosniff",
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "cache-control": "no-store",
};

export class Gate {
  /** Never in a cookie, which a browser would also send to every other port. */
  readonly token = randomBytes(24).toString("hex");

  /** Undefined if the request may pass. */
  whyRefused({ headers, socket }: IncomingMessage, token: string | null): string | undefined {
    // Another name may lead to this address too, and its pages would then count as our own.
    const own = [LOOPBACK, "localhost"]
      .map((name) => new URL(`http://${name}:${socket.localPort ?? 0}`))
      .find(({ host }) => host === headers.host?.toLowerCase());
    if (!own) return `the dashboard answers only as ${LOOPBACK} or localhost, on its own port`;
    if (headers.origin !== undefined && headers.origin !== own.origin) {
      return "the dashboard answers only its own page";
    }
    const [given, expected] = [Buffer.from(token ?? ""), Buffer.from(this.token)];
    if (given.length === expected.length && timingSafeEqual(given, expected)) return undefined;
    return "the token is missing or wrong; open the whole address that plugbus has printed";
  }
}
