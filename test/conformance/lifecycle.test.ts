import { expect, test } from "vitest";
import { ENGINES, referenceOf, SCRIPT_ENGINES } from "./engines.ts";
import { api, attempt, fn, options, payload, remember, remembered, show } from "./program.ts";
import { onEach } from "./suite.ts";

const saysGoodbye = (word) => ({ cleanup: [show(word)], main: [api.on_unload(fn.cleanup)] });

onEach(ENGINES, ({ engine, start }) => {
  test("unloading runs on_unload, last registered first, and then leaves nothing", () => {
    const run = start({
      a: {
        heard: [show("heard")],
        cleanup1: [show("first")],
        cleanup2: [show("second"), api.store("saved", "yes")],
        main: [
          api.on("x", fn.heard),
          api.timer(10, fn.heard, true),
          api.on_unload(fn.cleanup1),
          api.on_unload(fn.cleanup2),
        ],
      },
    });
    run.unload("a");
    expect(run.said()).toEqual(["second", "first"]);
    expect(run.host.store.get("saved")).toBe("yes");
    expect(run.listened()).toEqual([]);
    expect(run.clock.alarms.size).toBe(0);
  });

  test("a plugin that is loaded again starts afresh", () => {
    const run = start({
      a: {
        keep: [remember(7)],
        tell: [show(remembered)],
        main: [api.on("keep", fn.keep), api.on("tell", fn.tell)],
      },
    });
    run.send("keep");
    run.send("tell");
    run.unload("a");
    run.load("a");
    run.send("tell");
    expect(run.said()).toEqual(["7", "0"]);
  });

  test("shutdown unloads in reverse order of loading", async () => {
    const run = start(
      { a: saysGoodbye("a"), b: saysGoodbye("b"), c: saysGoodbye("c") },
      "[a]\nrequires = c",
    );
    await run.host.close();
    expect(run.said()).toEqual(["b", "a", "c"]);
  });

  test("a dependency loads now, and once", () => {
    const run = start({
      a: { main: [show("before"), api.dependency("B"), show("after")] },
      b: { main: [show("b")] },
    });
    expect(run.said()).toEqual(["before", "b", "after"]);
  });

  test("a missing optional dependency is no error", () => {
    const run = start({ a: { main: [api.dependency("absent", true), show("on")] } });
    expect([run.said(), run.errors(), run.state("a")]).toEqual([["on"], [], "running"]);
  });

  test("a missing required dependency fails the plugin, which leaves nothing registered", () => {
    const run = start({
      a: {
        heard: [show("heard")],
        main: [api.on("x", fn.heard), api.timer(10, fn.heard), api.dependency("absent")],
      },
      b: {},
    });
    expect(run.errors()).toEqual([
      expect.stringMatching(/^a failed to load: .*"absent" was not found/),
    ]);
    expect([run.state("a"), run.state("b")]).toEqual(["failed", "running"]);
    expect(run.listened()).toEqual([]);
    expect(run.clock.alarms.size).toBe(0);
  });

  test("a cycle of dependencies is named in full", () => {
    const needs = (name) => ({ main: [api.dependency(name)] });
    const run = start({ a: needs("b"), b: needs("c"), c: needs("a") });
    expect(run.errors()[0]).toContain("a -> b -> c -> a");
    expect(["a", "b", "c"].map(run.state)).toEqual(["failed", "failed", "failed"]);
  });

  test("a required plugin stays until its dependent has gone", () => {
    const run = start({ a: { main: [api.dependency("b")] }, b: {} });
    expect(() => run.unload("b")).toThrow("b is required by a");
    run.unload("a");
    run.unload("b");
    expect(run.state("b")).toBe("unloaded");
  });

  test("a manager loads and unloads others, by name or path", () => {
    const run = start(
      {
        a: {
          main: [
            show(api.load_plugin(referenceOf(engine, "b"))),
            show(api.load_plugin("b")),
            show(api.unload_plugin("b")),
            show(api.unload_plugin("b")),
            show(api.load_plugin("absent")),
          ],
        },
        b: { cleanup: [show("b goes")], main: [show("b comes"), api.on_unload(fn.cleanup)] },
      },
      "[a]\nmanage = true\n[b]\nenabled = false",
    );
    expect(run.said()).toEqual(["b comes", "true", "true", "b goes", "true", "false", "false"]);
  });

  test("load_plugin reaches only under plugins/", () => {
    const run = start(
      { a: { main: [show(api.load_plugin("../outside.lua"))] } },
      "[a]\nmanage = true",
    );
    expect(run.said()).toEqual(["false"]);
    expect(run.errors()).toEqual([expect.stringContaining("is outside plugins/")]);
  });

  test("only sandboxed plugins need manage = true", () => {
    const run = start({
      b: {},
      a: { main: [show(api.unload_plugin("b")), show(api.load_plugin("b"))] },
    });
    expect(run.said()).toEqual(engine.sandboxed ? ["false", "false"] : ["true", "true"]);
    expect(run.errors().filter((error) => error.includes("manage = true"))).toHaveLength(
      engine.sandboxed ? 2 : 0,
    );
  });

  test("a plugin that unloads itself from its timer goes after the handler returns", () => {
    const run = start({
      a: {
        leave: [show(api.unload_plugin("a")), show("still here")],
        cleanup: [show("gone")],
        main: [api.timer(10, fn.leave, true), api.on_unload(fn.cleanup)],
      },
    });
    run.clock.advance(100);
    expect(run.said()).toEqual(["true", "still here", "gone"]);
    expect(run.state("a")).toBe("unloaded");
  });

  test("a plugin further up the call stack goes once it has returned", () => {
    const run = start(
      {
        a: {
          ask: [api.send("evict", "a"), show("back in a")],
          later: [show("too late")],
          cleanup: [show("gone")],
          main: [api.on("go", fn.ask), api.on("go", fn.later), api.on_unload(fn.cleanup)],
        },
        b: { evict: [show(api.unload_plugin(payload))], main: [api.on("evict", fn.evict)] },
      },
      "[b]\nmanage = true",
    );
    run.send("go");
    expect(run.said()).toEqual(["true", "back in a", "gone"]);
  });
});

onEach(SCRIPT_ENGINES, ({ start }) => {
  test("manifest sets what list shows", () => {
    const run = start({ a: { main: [api.manifest("Weather", "2.1")] } });
    run.host.printList();
    expect(run.said("host").at(-1)).toMatch(/^a .* running +Weather 2\.1$/);
  });

  test("dependency says whether an optional one is there", () => {
    const optional = (name) => show(api.dependency(name, options({ optional: true })));
    const run = start({ a: { main: [optional("b"), optional("absent")] }, b: {} });
    expect(run.said()).toEqual(["true", "false"]);
  });

  test("catching the error of a required dependency does not save the plugin", () => {
    const run = start({ a: { main: [attempt(api.dependency("absent"))] } });
    expect(run.state("a")).toBe("failed");
  });
});
