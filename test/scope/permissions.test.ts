// The permissions against a model that is written from the manual.
import fc from "fast-check";
import { expect, test } from "vitest";
import { createHost, createManualClock } from "../../src/embed/index.ts";
import { OPERATIONS } from "../../src/scope/operations/table.ts";
import { makeFolder } from "../support/folder.ts";

const HOST_EVENTS = ["ready", "tick", "shutdown", "consoleInput", "pluginLoaded", "pluginFailed"];
const NAMES = ["p", "p.x", "p.x.y", "pp.x", "a", "a.b", "a.c", "ab", ...HOST_EVENTS];
const PATTERNS = [...NAMES, "*", "a*", "a.*", "p*", "p.*", "plugin*"];
const fits = (pattern, name) =>
  pattern.endsWith("*") ? name.startsWith(pattern.slice(0, -1)) : pattern === name;

function allows(options, option, name) {
  const listed = options[option] ?? (options.trusted ? ["*"] : []);
  if (option === "sends" && !options.trusted && HOST_EVENTS.includes(name)) return false;
  if (option === "hears" && ["ready", "shutdown", "tick"].includes(name)) return true;
  return name.startsWith("p.") || listed.some((pattern) => fits(pattern, name));
}

/** It runs any operation, with a function that notes its runs in place of each "fn". */
const PLUGIN = `
  const runs = [];
  const fn = (...args) => void runs.push(args[0]);
  api.hook("p.do", async (operation, args) => {
    try {
      const result = api[operation](...args.map((each) => (each === "fn" ? (...all) => fn(...all) : each)));
      if (operation === "keys") return { value: result };
      // A wait that is refused has been rejected by now.
      const now = operation === "wait" ? Promise.race([result, null]) : result;
      if (operation === "wait") result.then(({ name }) => fn(name), () => {});
      return { value: (await now) === true };
    } catch (error) {
      return { refused: error.message };
    }
  });
  api.provide("p.runs", () => runs.splice(0));`;

const listens =
  (operation, ...args) =>
  async (world, _, pattern) => {
    const { host, options, act } = world;
    const { refused } = await act(operation, pattern, ...args);
    const expected = NAMES.filter((name) => fits(pattern, name) && allows(options, "hears", name));
    for (const name of NAMES) host.send(name);
    expect(world.runs()).toEqual(operation === "wait" ? expected.slice(0, 1) : expected);
    expect(refused).toEqual(
      expected.length > 0 ? undefined : expect.stringContaining("option hears"),
    );
  };

/** Whether it was refused, and whether it had its effect, must both be as the model says. */
const governedBy = (option, attempt) => async (world, name) => {
  const [{ refused }, hadEffect] = await attempt(world, name);
  const isAllowed = allows(world.options, option, name);
  expect(hadEffect).toBe(isAllowed);
  expect(refused).toEqual(
    isAllowed ? undefined : expect.stringMatching(`option ${option}|trusted`),
  );
};

const reaches = (operation, offer, option = "calls") =>
  governedBy(option, async ({ host, act }, name) => {
    let caller;
    const fn = host[offer](name, () => void (caller = host.caller()));
    const outcome = await act(operation, name, 1);
    host.off(fn);
    return [outcome, caller === "p"];
  });

const offers = (operation, use) =>
  governedBy("provides", async (world, name) => {
    const outcome = await world.act(operation, name, "fn");
    await world.host[use](name, "used").catch(() => {});
    return [outcome, world.runs().includes("used")];
  });

const stores = async ({ host, options, act }, key) => {
  const isPrivate = (options.storage ?? (options.trusted ? "shared" : "private")) === "private";
  const [own, other] = isPrivate ? [host.storeOf("p"), host] : [host, host.storeOf("p")];
  other.store(key, "other's");
  expect([
    await act("has", key),
    await act("keys"),
    await act("load", key),
    await act("remove", key),
  ]).toEqual([false, [], false, false].map((value) => ({ value })));
  await act("store", key, true);
  expect([own.load(key), other.load(key), await act("load", key)]).toEqual([
    true,
    "other's",
    { value: true },
  ]);
};

const trustedOnly =
  (operation, ...args) =>
  async ({ options, act }) => {
    const { refused } = await act(operation, ...args);
    expect(refused).toEqual(
      options.trusted ? undefined : expect.stringContaining("trusted = false"),
    );
  };

const free =
  (operation, ...args) =>
  async ({ act }) => {
    expect((await act(operation, ...args)).refused).toBeUndefined();
  };

const CASES = {
  on: listens("on", "fn"),
  wait: listens("wait"),
  send: reaches("send", "on", "sends"),
  provide: offers("provide", "callAsync"),
  hook: offers("hook", "filterAsync"),
  ...Object.fromEntries(
    ["call", "filter", "collect"].flatMap((kind) =>
      [kind, `${kind}Async`].map((name) => [
        name,
        reaches(name, kind === "call" ? "provide" : "hook"),
      ]),
    ),
  ),
  ...Object.fromEntries(["store", "load", "has", "remove", "keys"].map((name) => [name, stores])),
  stop: trustedOnly("stop"),
  loadPlugin: trustedOnly("loadPlugin", "_idle.lua"),
  unloadPlugin: trustedOnly("unloadPlugin", "absent"),
  resource: trustedOnly("resource", "neighbour.txt"),
  async dependency({ host, options, act }) {
    expect(await act("dependency", "_idle.lua", true)).toEqual({ value: options.trusted });
    const isRunning = host
      .plugins()
      .some(({ name, state }) => /idle/.test(name) && state === "running");
    expect(isRunning).toBe(options.trusted);
  },
  ...Object.fromEntries(
    Object.entries({
      ...{ off: ["fn"], caller: [], config: ["k"], now: [], cancel: [1], manifest: ["p", "1"] },
      ...{
        timer: [9, "fn"],
        schedule: ["0 0 1 1 *", "fn"],
        sleep: [0],
        onReady: ["fn"],
        onUnload: ["fn"],
      },
      ...{ log: ["INFO", ""], debug: [], info: [], warn: [], error: [] },
    }).map(([name, args]) => [name, free(name, ...args)]),
  ),
};

const list = fc.option(fc.subarray(PATTERNS, { maxLength: 3 }), { nil: undefined });
const optionsOf = fc.record({
  trusted: fc.boolean(),
  ...{ hears: list, sends: list, calls: list, provides: list },
  storage: fc.constantFrom(undefined, "shared", "private"),
});

test("the model covers every operation", () => {
  expect(Object.keys(CASES).sort()).toEqual(Object.keys(OPERATIONS).sort());
});

test.each(Object.keys(CASES))("%s does what the options allow, and no more", async (operation) => {
  const folder = makeFolder({
    "plugins/js/p.js": PLUGIN,
    "plugins/js/neighbour.txt": "",
    "plugins/lua/_idle.lua": "",
  });
  const inputs = [optionsOf, fc.constantFrom(...NAMES), fc.constantFrom(...PATTERNS)];
  const property = fc.asyncProperty(...inputs, async (options, name, pattern) => {
    const clock = createManualClock();
    const plugins = { p: { file: "p.js", isolation: "none", ...options } };
    const host = createHost({
      folder,
      plugins,
      clock,
      log() {},
      settings: { watch: false, tick: "1h" },
    });
    const act = (called, ...args) => {
      const outcome = host.filterAsync("p.do", called, args);
      clock.advance(2);
      return outcome;
    };
    const runs = () => (clock.advance(2), host.call("p.runs"));
    try {
      await CASES[operation]({ host, options, act, runs }, name, pattern);
    } finally {
      await host.close();
    }
  });
  const isGoverned = /^(on|wait|send|provide|hook|call|filter|collect|store)(Async)?$/.test(
    operation,
  );
  await fc.assert(property, { seed: 12, numRuns: isGoverned ? 30 : 4 });
});
