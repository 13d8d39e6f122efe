import { expect, test } from "vitest";
import { ENGINES } from "./engines.ts";
import { api, eventName, fn, payload, show } from "./program.ts";
import { onEach } from "./suite.ts";

onEach(ENGINES, ({ start }) => {
  test("a handler gets the name and the payload, the sender's own too", () => {
    const run = start({
      a: {
        heard: [show(eventName), show(payload)],
        main: [
          api.on("ping", fn.heard),
          show(api.send("ping", "hello")),
          show(api.send("unheard", "x")),
        ],
      },
    });
    expect(run.said()).toEqual(["ping", "hello", "true", "true"]);
  });

  test("a missing payload is empty text", () => {
    const run = start({
      a: {
        heard: [show(payload)],
        main: [api.on("ping", fn.heard), api.send("ping")],
      },
    });
    expect(run.said()).toEqual([""]);
  });

  test("dispatch is depth first, in order of subscription", () => {
    const run = start({
      a: {
        first: [show("first begins"), api.send("inner"), show("first ends")],
        main: [api.on("outer", fn.first)],
      },
      b: {
        second: [show("second")],
        nested: [show("nested")],
        main: [api.on("outer", fn.second), api.on("inner", fn.nested)],
      },
    });
    run.send("outer");
    expect(run.said()).toEqual(["first begins", "nested", "first ends", "second"]);
  });

  test("on returns the handler, and off says whether it removed anything", () => {
    const run = start({
      a: {
        heard: [show(eventName)],
        main: [
          api.on("x", fn.heard),
          show(api.off(api.on("y", fn.heard))),
          show(api.off(fn.heard)),
        ],
      },
    });
    run.send("x");
    run.send("y");
    expect(run.said()).toEqual(["true", "false"]);
    expect(run.listened()).toEqual([]);
  });

  test("off with an event leaves the handler's other events", () => {
    const run = start({
      a: {
        heard: [show(eventName)],
        main: [
          api.on("x", fn.heard),
          api.on("y", fn.heard),
          show(api.off("x", fn.heard)),
          show(api.off("x", fn.heard)),
        ],
      },
    });
    run.send("x");
    run.send("y");
    expect(run.said()).toEqual(["true", "false", "y"]);
  });

  test("a handler subscribed twice runs twice, and can come back after off", () => {
    const run = start({
      a: {
        heard: [show(payload)],
        main: [
          api.on("x", fn.heard),
          api.on("x", fn.heard),
          api.send("x", "twice"),
          api.off(fn.heard),
          api.on("x", fn.heard),
          api.send("x", "once"),
        ],
      },
    });
    expect(run.said()).toEqual(["twice", "twice", "once"]);
  });

  test("when A removes B during an event, B is skipped and C runs once", () => {
    const run = start({
      p: {
        a: [show("a"), api.off(fn.b)],
        b: [show("b")],
        c: [show("c")],
        main: [api.on("x", fn.a), api.on("x", fn.b), api.on("x", fn.c)],
      },
    });
    run.send("x");
    expect(run.said()).toEqual(["a", "c"]);
  });

  test("a handler added during a dispatch waits for the next event", () => {
    const run = start({
      p: {
        early: [api.off(fn.early), api.on("x", fn.late)],
        late: [show(payload)],
        main: [api.on("x", fn.early)],
      },
    });
    run.send("x", "one");
    run.send("x", "two");
    expect(run.said()).toEqual(["two"]);
  });

  test("sends nest 32 deep, one more is one error, and the next cascade is whole again", () => {
    const run = start({
      a: {
        again: [show("in"), api.send("again")],
        begin: [api.send("again")],
        main: [api.on("again", fn.again), api.on("ready", fn.begin)],
      },
    });
    expect(run.said()).toHaveLength(32);
    expect(run.errors()).toEqual([
      expect.stringMatching(/depth limit of 32: (again \(a\) -> ){32}again/),
    ]);
    run.send("again");
    expect(run.said()).toHaveLength(64);
  });

  test("the host's events come in order, with their payloads", async () => {
    const events = ["ready", "shutdown", "tick", "pluginLoaded", "pluginUnloaded", "pluginFailed"];
    const run = start(
      {
        a: {
          heard: [show(eventName), show(payload)],
          main: events.map((event) => api.on(event, fn.heard)),
        },
        b: {},
      },
      "c = missing.lua",
    );
    run.clock.advance(16);
    await run.host.close();
    expect(run.said().join(" ")).toBe(
      "pluginLoaded a pluginLoaded b pluginFailed c ready  tick 16ms shutdown  pluginUnloaded b",
    );
  });

  test("the host answers requestPluginList, and takes no command from an event", () => {
    const run = start({
      a: { main: [api.send("consoleInput", "unload a"), api.send("requestPluginList")] },
    });
    expect(run.said("host")).toContainEqual(expect.stringMatching(/^a +\w+ +loading/));
    expect(run.state("a")).toBe("running");
  });

  test("each log operation has its level", () => {
    const run = start({
      a: {
        main: [
          api.debug("1"),
          api.info("2"),
          api.warn("3"),
          api.error("4"),
          api.log("WARN", "5"),
          api.log("error", "6"),
          api.log("AUDIT", "7"),
        ],
      },
    });
    const lines = run.records.filter(({ plugin }) => plugin === "a");
    expect(lines.map(({ level, message }) => `${level} ${message}`)).toEqual([
      "DEBUG 1",
      "INFO 2",
      "WARN 3",
      "ERROR 4",
      "WARN 5",
      "ERROR 6",
      "INFO [AUDIT] 7",
    ]);
  });
});
