import fc from "fast-check";
import { expect, test } from "vitest";
import { LANGUAGES } from "./engines.ts";
import { api, eventName, fn, join, options, payload, show } from "./program.ts";
import { startMixed } from "./suite.ts";

const NAMES = LANGUAGES.map(({ name }) => name);
const PATTERNS = ["e.a", "e.b", "e.*"];
const STYLES = {
  plain: { priority: 1, once: false },
  early: { priority: 0, once: false },
  single: { priority: 1, once: true },
};

/** Does to itself what the events that start with its name say. */
function puppet(name) {
  const orders = {
    ...Object.fromEntries(
      ["pass", "halt"].flatMap((handler) => [
        ...Object.entries(STYLES).map(([style, values]) => [
          `on_${handler}_${style}`,
          [api.on(payload, fn[`h_${handler}`], options(values))],
        ]),
        [`off_${handler}`, [show(api.off(payload, fn[`h_${handler}`]))]],
        [`clear_${handler}`, [show(api.off(fn[`h_${handler}`]))]],
      ]),
    ),
    emit: [show(api.send(payload))],
  };
  return {
    h_pass: [show(join("pass ", eventName))],
    h_halt: [show(join("halt ", eventName)), api.stop()],
    ...orders,
    main: Object.keys(orders).map((order) => api.on(`${name} ${order}`, fn[order])),
  };
}

const steps = fc.array(
  fc.record({
    kind: fc.constantFrom(
      "on",
      "on",
      "on",
      "off",
      "clear",
      "emit",
      "emit",
      "emit",
      "load",
      "unload",
    ),
    plugin: fc.constantFrom(...NAMES),
    handler: fc.constantFrom("pass", "pass", "pass", "halt"),
    style: fc.constantFrom(...Object.keys(STYLES)),
    pattern: fc.constantFrom(...PATTERNS),
    event: fc.constantFrom("e.a", "e.b", "e.c"),
  }),
  { maxLength: 40, size: "max" },
);

/** What the plugins should log, from one plain list of subscriptions. */
function predict(sequence) {
  const loaded = new Set(NAMES);
  const lines = [];
  let list = [];
  const drop = (unwanted) => {
    const before = list.length;
    list = list.filter((each) => !unwanted(each));
    return list.length < before;
  };
  for (const { kind, plugin, handler, style, pattern, event } of sequence) {
    const isOwn = (each) => each.plugin === plugin && each.handler === handler;
    if (kind === "load") loaded.add(plugin);
    else if (!loaded.has(plugin)) continue;
    else if (kind === "unload") {
      loaded.delete(plugin);
      drop((each) => each.plugin === plugin);
    } else if (kind === "on") list.push({ plugin, handler, pattern, ...STYLES[style] });
    else if (kind === "off") {
      lines.push(`${plugin} ${drop((each) => isOwn(each) && each.pattern === pattern)}`);
    } else if (kind === "clear") lines.push(`${plugin} ${drop(isOwn)}`);
    else {
      const due = list
        .filter((each) => [event, "e.*"].includes(each.pattern))
        .sort((a, b) => a.priority - b.priority);
      const stopper = due.findIndex((each) => each.handler === "halt");
      const ran = stopper < 0 ? due : due.slice(0, stopper + 1);
      drop((each) => each.once && ran.includes(each));
      lines.push(
        ...ran.map((each) => `${each.plugin} ${each.handler} ${event}`),
        `${plugin} ${stopper < 0}`,
      );
    }
  }
  return lines;
}

test("any sequence of on, off, send, load and unload agrees with a simple model", () => {
  const run = startMixed(
    Object.fromEntries(LANGUAGES.map((engine) => [engine.name, [engine, puppet(engine.name)]])),
  );
  const perform = ({ kind, plugin, handler, style, pattern, event }) => {
    if (kind === "load") run.load(plugin);
    else if (run.state(plugin) !== "running") return;
    else if (kind === "unload") run.unload(plugin);
    else if (kind === "emit") run.send(`${plugin} emit`, event);
    else run.send(`${plugin} ${kind}_${handler}${kind === "on" ? `_${style}` : ""}`, pattern);
  };
  const agrees = (sequence) => {
    NAMES.forEach(run.reload);
    run.records.length = 0;
    sequence.forEach(perform);
    const lines = run.records
      .filter(({ plugin }) => plugin !== "host")
      .map((each) => `${each.plugin} ${each.message}`);
    expect([lines, run.errors()]).toEqual([predict(sequence), []]);
  };
  fc.assert(fc.property(steps, agrees), { seed: 3, numRuns: 80 });
});
