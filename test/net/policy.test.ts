// Nothing here makes a connection.
import { expect, test } from "vitest";
import { unlessRefused } from "../../src/base/errors.ts";
import { readDestinations } from "../../src/folder/destinations.ts";
import { isPublic } from "../../src/net/addresses.ts";
import { Policy } from "../../src/net/policy.ts";

const words = (text) => text.trim().split(/\s+/);

test("addresses that are not public", () => {
  const addresses = words(`0.0.0.0 0.1.2.3 127.0.0.1 127.255.0.9 10.1.2.3 172.16.0.1 172.31.255.255
    192.168.1.1 169.254.1.1 100.64.0.1 192.0.0.8 192.0.2.1 198.18.0.1 224.0.0.1 240.0.0.1
    255.255.255.255 :: ::1 ::7f00:1 ::ffff:127.0.0.1 ::ffff:a00:1 ::ffff:0:a00:1 fe80::1
    fe80::1%eth0 fec0::1 fd00::1 ff02::1 64:ff9b::7f00:1 64:ff9b::10.0.0.1 64:ff9b:1::808:808
    2002:7f00:1:: 2001::1 2001:db8::1 4000::1`);
  expect(addresses.filter(isPublic)).toEqual([]);
});

test("addresses that are", () => {
  const addresses = words(`8.8.8.8 172.32.0.1 100.128.0.1 2606:4700::1 ::ffff:8.8.8.8
    64:ff9b::808:808`);
  expect(addresses.filter(isPublic)).toEqual(addresses);
});

test.each([
  ["a.example", "http://A.example.:81 https://a.example", "http://b.a.example http://xa.example"],
  ["a.example:443", "https://a.example", "http://a.example http://a.example:443@b.example"],
  ["*.a.example", "http://b.a.example http://c.b.a.example", "http://a.example http://ba.example"],
  ["bücher.example", "http://BÜCHER.example http://xn--bcher-kva.example", "http://bucher.example"],
  ["10.0.0.1:80", "http://10.1 http://[::ffff:10.0.0.1]", "http://10.0.0.1:81 http://10.0.0.2"],
  ["[fd00::1]", "http://[fd00:0::1]:9", "http://[fd00::2]"],
  [
    "*",
    "http://a.example http://8.8.8.8",
    "http://2130706433 http://0x7f.1 http://0177.0.0.1 http://127.0.0.1. http://0 http://[::1]",
  ],
])("net = %s", (list, allowed, refused) => {
  const policy = new Policy(readDestinations(list));
  const admits = (url) => unlessRefused(() => policy.admit(new URL(url), false) ?? true);
  expect(words(`${allowed} ${refused}`).filter(admits)).toEqual(words(allowed));
});

test("a name keeps only its public and its listed addresses", () => {
  const policy = new Policy(readDestinations("a.example, 10.0.0.1:80, 10.0.0.2:81"));
  const found = ["10.0.0.1", "10.0.0.2", "::1", "8.8.8.8"];
  expect(policy.addressesFor(new URL("http://a.example"), found)).toEqual(["10.0.0.1", "8.8.8.8"]);
});
