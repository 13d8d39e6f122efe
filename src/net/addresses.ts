// Tells public IP addresses from all others.
import type Ipaddr from "ipaddr.js";
import { lazy } from "../base/lazy.ts";

const ipaddr = lazy((require) => require("ipaddr.js") as typeof Ipaddr);

const GLOBAL_UNICAST = "2000::/3";
const NAT64 = "64:ff9b::/96";

/** One spelling for each address: IPv4 for one that is mapped into IPv6, and no zone. */
export function canonical(address: string): string {
  return ipaddr().process(address.replace(/%.*/, "")).toString();
}

export function isPublic(address: string): boolean {
  const parsed = ipaddr().parse(canonical(address));
  if (parsed.kind() === "ipv4") return parsed.range() === "unicast";
  const isIn = (range: string): boolean => parsed.match(ipaddr().parseCIDR(range));
  // On a network without IPv4, this is the way to every IPv4 server.
  if (isIn(NAT64)) return isPublic(parsed.toByteArray().slice(-4).join("."));
  return isIn(GLOBAL_UNICAST) && parsed.range() === "unicast";
}
