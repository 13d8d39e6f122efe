// Decides where the option `net` lets a plugin go.
import { isIP } from "node:net";
import { Refusal } from "../base/errors.ts";
import type { Destination } from "../folder/destinations.ts";
import { canonical, isPublic } from "./addresses.ts";

function addressIn(host: string): string | undefined {
  const bare = host.replace(/^\[|\]$/g, "");
  return isIP(bare) ? canonical(bare) : undefined;
}

function covers(pattern: string, name: string): boolean {
  return pattern.startsWith("*") ? name.endsWith(pattern.slice(1)) : name === pattern;
}

function portOf({ port, protocol }: URL): number {
  return Number(port || (protocol === "https:" ? 443 : 80));
}

/** All that a message may show of a URL. */
export function placeOf(url: URL): string {
  return `${url.hostname}:${portOf(url)}`;
}

export class Policy {
  constructor(private readonly allowed: readonly Destination[]) {}

  /** Throws a Refusal unless the URL's host is listed. A name has `addressesFor` still to pass. */
  admit(url: URL, isRedirect: boolean): void {
    if (this.allowed.length > 0 && this.#lists(url)) return;
    const what = `${isRedirect ? "the redirect to " : ""}${placeOf(url)}`;
    const why =
      this.allowed.length === 0
        ? "the network is off until the option net lists where this plugin may go"
        : "the option net does not list it";
    throw new Refusal(`${what} is not allowed: ${why}`);
  }

  /** Those of a name's addresses that may be connected to. Throws a Refusal if there are none. */
  addressesFor(url: URL, found: readonly string[]): string[] {
    const usable = found.filter((each) => isPublic(each) || this.#listsAddress(url, each));
    if (usable.length > 0) return usable;
    throw new Refusal(
      `${placeOf(url)} is not allowed: it leads to ${found.join(" and ")}, ` +
        "and the option net must also list an address that is not public",
    );
  }

  #lists(url: URL): boolean {
    const hosts = this.#hostsAtPortOf(url);
    const address = addressIn(url.hostname);
    if (address !== undefined) {
      return this.#listsAddress(url, address) || (hosts.includes("*") && isPublic(address));
    }
    return hosts.some((pattern) => covers(pattern, url.hostname.replace(/\.$/, "")));
  }

  #listsAddress(url: URL, address: string): boolean {
    return this.#hostsAtPortOf(url).map(addressIn).includes(canonical(address));
  }

  #hostsAtPortOf(url: URL): string[] {
    return this.allowed
      .filter(({ port }) => port === undefined || port === portOf(url))
      .map(({ host }) => host);
  }
}
