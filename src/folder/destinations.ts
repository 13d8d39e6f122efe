// Reads the entries of the option `net`.
import { isIPv4, isIPv6 } from "node:net";
import { domainToASCII } from "node:url";

/** Where a plugin may go. */
export interface Destination {
  /** A name or an address as a URL spells it, `*.` and a name, or `*` for any public host. */
  readonly host: string;
  /** Undefined allows any. */
  readonly port: number | undefined;
}

const NAME = /^[\w-]+(\.[\w-]+)*$/;
const SWITCH = /^(true|yes|on|all|any|false|no|off|none)$/i;

/** Of any option that is a list with commas. */
export function entriesOf(list: string): string[] {
  return list
    .split(",")
    .map((entry) => entry.trim())
    .filter(Boolean);
}

function whyNoHostAndPort(entry: string): string | undefined {
  if (SWITCH.test(entry)) return "is no host; * allows any public one, and an empty value none";
  if (/\s/.test(entry)) return "has a space in it; put commas between entries";
  if (entry.includes("://")) return "has a scheme; give only the host, and perhaps a port";
  if (/^[\d.:a-f[\]]+\/\d+$/i.test(entry)) return "is a range; list each address";
  if (/[/\\?#]/.test(entry)) return "has a path; give only the host, and perhaps a port";
  if (entry.includes("@")) return "has a user name; give only the host, and perhaps a port";
  return isIPv6(entry) ? "is an IPv6 address, which goes in brackets" : undefined;
}

function readHost(written: string): { host: string } | string {
  if (written === "*" || isIPv4(written)) return { host: written };
  if (written.startsWith("[")) {
    const url = `http://${written}`;
    return URL.canParse(url) ? { host: new URL(url).hostname } : "is no IPv6 address";
  }
  const wildcard = written.startsWith("*.") ? "*." : "";
  const rest = written.slice(wildcard.length);
  if (rest.includes("*")) return "has a * that is not the whole first part, as in *.example.org";
  const name = domainToASCII(rest).replace(/\.$/, "");
  // To a URL, 010.0.0.1 is 8.0.0.1, and 8080 is 0.0.31.144.
  if (isIPv4(name) || /^[\d.]+$/.test(rest)) {
    return "is no address of four plain numbers up to 255, such as 192.168.1.20";
  }
  return NAME.test(name) ? { host: wildcard + name } : "is no host name";
}

/** Returns the reason if the entry is wrong, in words that do not quote it. */
export function readDestination(entry: string): Destination | string {
  const problem = whyNoHostAndPort(entry);
  if (problem !== undefined) return problem;
  const [, written = "", digits] = /^(\[.*\]|[^:]*)(?::(.*))?$/.exec(entry) ?? [];
  const read = readHost(written);
  if (typeof read === "string") return read;
  if (digits === undefined) return { host: read.host, port: undefined };
  const port = /^\d+$/.test(digits) ? Number(digits) : 0;
  if (port < 1 || port > 65_535) return "has a port that is no number from 1 to 65535";
  return { host: read.host, port };
}

/** Sorted, so that lists which allow the same are equal. Undefined if an entry is wrong. */
export function readDestinations(list: string): Destination[] | undefined {
  const read = entriesOf(list).map(readDestination);
  if (!read.every((each) => typeof each !== "string")) return undefined;
  const byText = new Map(read.map((each) => [`${each.host}:${each.port ?? ""}`, each]));
  return [...byText].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, each]) => each);
}

/** Names the first wrong entry: by its text, or by its number if it may not be quoted. */
export function explainDestinations(list: string, mayQuote: boolean): string | undefined {
  for (const [index, entry] of entriesOf(list).entries()) {
    const problem = readDestination(entry);
    if (typeof problem !== "string") continue;
    return `${mayQuote ? `the entry "${entry}"` : `entry ${index + 1}`} ${problem}`;
  }
  return undefined;
}
