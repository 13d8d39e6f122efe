import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { built, write } from "../support/folder.ts";
import { startHost } from "../support/host.ts";
import { ENGINES, referenceOf, SCRIPT_ENGINES, sourceOf } from "./engines.ts";
import { api, fn, raise, remember, remembered, result, show, verbatim } from "./program.ts";
import { hostOptionsFor, onEach } from "./suite.ts";

const version = (name, ...more) => ({
  heard: [show(`${name} hears`)],
  cleanup: [show(`${name} goes`)],
  main: [show(`${name} comes`), api.on("x", fn.heard), api.on_unload(fn.cleanup), ...more],
});

onEach(ENGINES, ({ engine, start }) => {
  const files = (name, program) =>
    built({ [`plugins/${engine.path(name)}`]: sourceOf(engine, program) });
  const save = (run, name, program) => run.edit(files(name, program));

  test("an edited plugin is replaced, and the others are left alone", () => {
    const run = start({ a: version("v1"), b: version("b") });
    run.edit({});
    save(run, "a", version("v2"));
    run.send("x");
    expect(run.said()).toEqual([
      "v1 comes",
      "b comes",
      "v1 goes",
      "v2 comes",
      "b hears",
      "v2 hears",
    ]);
  });

  test("a version that cannot be prepared never touches the running one", () => {
    const run = start({ a: version("v1") });
    const [[file, whole]] = Object.entries(files("a", version("v2")));
    run.edit({ [file]: engine.native ? whole.subarray(0, whole.length / 2) : "x = = 1" });
    run.edit({});
    run.send("x");
    expect(run.said()).toEqual(["v1 comes", "v1 hears"]);
    expect(run.errors()).toEqual([expect.stringMatching(/^a was not reloaded.*(incomplete|:1: )/)]);
    run.edit({ [file]: whole });
    expect(run.said().at(-1)).toBe("v2 comes");
  });

  test("after a version that fails to start, the last good one runs again, each time", () => {
    const run = start({ a: version("v1") });
    for (const bad of ["v2", "v3"]) {
      run.records.length = 0;
      save(run, "a", version(bad, api.dependency("absent")));
      run.edit({});
      run.send("x");
      expect(run.said()).toEqual([
        "v1 goes",
        `${bad} comes`,
        `${bad} goes`,
        "v1 comes",
        "v1 hears",
      ]);
    }
  });

  test("a plugin that failed is tried again when its file changes, and only then", () => {
    const run = start({ a: { main: [show("tried"), api.dependency("absent")] } });
    run.edit({});
    save(run, "a", version("v2"));
    expect([run.said(), run.state("a")]).toEqual([["tried", "v2 comes"], "running"]);
  });

  test("a deleted plugin is unloaded, and returns with its file", () => {
    const run = start({ a: version("v1") });
    fs.rmSync(path.join(run.folder, "plugins", referenceOf(engine, "a")));
    run.edit({});
    run.edit({});
    save(run, "a", version("v2"));
    expect([run.said(), run.errors()]).toEqual([["v1 comes", "v1 goes", "v2 comes"], []]);
  });

  test("a plugin that requires a reloaded one keeps working, and still requires it", () => {
    const maker = (word) => ({
      served: [show(word), result(word)],
      main: [api.provide("f", fn.served)],
    });
    const run = start({
      user: {
        go: [api.call("f", 1, 2)],
        main: [show("user comes"), api.dependency("maker"), api.on("go", fn.go)],
      },
      maker: maker("old"),
    });
    save(run, "maker", maker("new"));
    run.send("go");
    expect(run.said()).toEqual(["user comes", "new"]);
    expect(() => run.unload("maker")).toThrow("required by user");
  });

  test("after five reloads, one repeating timer fires", () => {
    const run = start({ a: { ring: [show("ring")], main: [api.timer(10, fn.ring, true)] } });
    for (let i = 0; i < 5; i++) run.reload("a");
    run.clock.advance(10);
    expect(run.said()).toEqual(["ring"]);
  });

  test("a plugin that reloads itself from its timer does so after the handler returns", () => {
    const renew = [api.unload_plugin("a"), show(api.load_plugin("a")), show("still here")];
    const run = start(
      { a: { ...version("a", api.timer(10, fn.renew)), renew } },
      "[a]\nmanage = true",
    );
    run.clock.advance(15);
    expect(run.said()).toEqual(["a comes", "true", "still here", "a goes", "a comes"]);
  });

  test("one file under two keys is two instances, each with its state and its config", () => {
    const program = {
      keep: [remember(7)],
      tell: [show(remembered)],
      main: [api.on(api.config("event"), fn.keep), api.on("tell", fn.tell)],
    };
    const reference = referenceOf(engine, "a");
    const ini = `[PLUGINS]\nOne = ${reference}\nTwo = ${reference}\n[One.config]\nevent = 1\n[Two.config]\nevent = 2`;
    const run = startHost({ "plugins.ini": hostOptionsFor(engine) + ini, ...files("a", program) });
    run.send("2");
    run.send("tell");
    expect([run.said("One"), run.said("Two")]).toEqual([["0"], ["7"]]);
  });
});

const HELPERS = {
  python: { use: "from _helper import word", define: (word) => `word = "${word}"` },
  lua: { use: 'local word = require("_helper")', define: (word) => `return "${word}"` },
  js: { use: 'import word from "./_helper.js"', define: (word) => `export default "${word}"` },
  java: {
    use: "var word = _helper.word",
    define: (word) => `class _helper { static String word = "${word}"; }`,
    failing: 'class _helper { static String word = "boom".substring(9); }',
  },
};

onEach(SCRIPT_ENGINES, ({ engine }) => {
  const { use, define, failing } = HELPERS[engine.language];
  const at = (name) => `plugins/${engine.path(name)}`;
  const importer = sourceOf(engine, { main: [verbatim(use), show(verbatim("word"))] });
  const startWith = (files) => startHost({ "plugins.ini": hostOptionsFor(engine), ...files });
  const startImporters = (helper) =>
    startWith({
      [at("a")]: importer,
      [at("b")]: importer,
      [at("c")]: sourceOf(engine, version("c")),
      ...helper,
    });

  test("a script that is dropped into its folder loads, and a deleted one leaves the list", () => {
    const run = startWith({});
    run.edit({ [at("new")]: sourceOf(engine, version("new")) });
    fs.rmSync(path.join(run.folder, at("new")));
    run.edit({});
    expect([run.said(), run.host.roster.plugins]).toEqual([["new comes", "new goes"], []]);
  });

  test("an edited helper reloads the plugins that import it", () => {
    const run = startImporters({ [at("_helper")]: define("old") });
    run.edit({ [at("_helper")]: define("new") });
    expect(run.said()).toEqual(["old", "old", "c comes", "new", "new"]);
  });

  test("a helper with a syntax error touches no plugin, and its repair reloads them", () => {
    const run = startImporters({ [at("_helper")]: define("old") });
    run.edit({ [at("_helper")]: "x = = 1" });
    expect(run.errors()).toEqual(Array(2).fill(expect.stringContaining(`${at("_helper")}:1: `)));
    run.edit({ [at("_helper")]: define("new") });
    expect(run.said()).toEqual(["old", "old", "c comes", "new", "new"]);
  });

  test("the last good version runs with the helper as it was, though that is broken or gone", () => {
    const run = startImporters({ [at("_helper")]: define("old") });
    run.edit({
      [at("_helper")]:
        failing ?? `${sourceOf(engine, { main: [raise("boom")] })}\n${define("new")}`,
    });
    fs.rmSync(path.join(run.folder, at("_helper")));
    run.edit({});
    expect(new Set(run.said())).toEqual(new Set(["old", "c comes"]));
    expect([run.state("a"), run.state("b")]).toEqual(["running", "running"]);
  });

  test("a plugin that failed for a missing helper is tried again when that arrives", () => {
    const run = startImporters({});
    run.edit({ [at("_helper")]: define("here") });
    expect(run.said()).toEqual(["c comes", "here", "here"]);
  });

  test("an edit of one digit is seen, even if the file's size and time stay the same", () => {
    const digit = (n) => ({ [at("a")]: sourceOf(engine, { main: [show(n)] }) });
    const run = startWith({});
    const file = path.join(run.folder, at("a"));
    for (const n of "123") {
      write(run.folder, digit(n));
      fs.utimesSync(file, 1, 1);
      run.host.refresh(new Set([file]));
    }
    expect(run.said()).toEqual(["1", "2", "3"]);
  });
});
