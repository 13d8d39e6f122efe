// Puts into words why a request failed.
import { messageOf } from "../base/errors.ts";

const CAUSES = new Map([
  ["ECONNREFUSED", "the connection was refused"],
  ["ECONNRESET", "the server broke off the connection"],
  ["EPIPE", "the server broke off the connection"],
  ["ETIMEDOUT", "the connection timed out"],
  ["EHOSTUNREACH", "the host cannot be reached"],
  ["ENETUNREACH", "the network cannot be reached"],
  ["ENOTFOUND", "the name was not found"],
  ["EAI_AGAIN", "the name server did not answer"],
  ["ERR_TLS_CERT_ALTNAME_INVALID", "the certificate is for another host"],
  ["ERR_SSL_WRONG_VERSION_NUMBER", "the server does not speak https on this port"],
  ["UND_ERR_SOCKET", "the server closed the connection before it had answered in full"],
  ["UND_ERR_RES_CONTENT_LENGTH_MISMATCH", "the response is not as long as it says"],
]);

export function causeOf(error: unknown): string {
  // One for each address that was tried, and no message of its own.
  if (error instanceof AggregateError) return [...new Set(error.errors.map(causeOf))].join("; ");
  const { code, reason } = (error ?? {}) as { code?: unknown; reason?: unknown };
  // OpenSSL's message is a line of numbers and source files.
  const message = typeof reason === "string" ? reason : messageOf(error);
  if (typeof code !== "string") return message;
  if (/^(Z_|ERR__ERROR_)/.test(code)) return `the response cannot be decompressed: ${message}`;
  const cause = CAUSES.get(code) ?? message;
  return code.startsWith("UND_") ? cause : `${cause} (${code})`;
}
