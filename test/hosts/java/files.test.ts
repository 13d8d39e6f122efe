import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { OPERATIONS } from "../../../src/scope/operations/table.ts";
import { embed } from "../../support/embed.ts";
import { ROOT } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";
import { hasJava } from "../../support/java.ts";
import { FILE, jarOf, plugin } from "./support.ts";

test("Api.java has each operation of the table", () => {
  const api = fs.readFileSync(path.join(ROOT, "api/java/plugbus/Api.java"), "utf8");
  const wanted = Object.entries(OPERATIONS).filter(([, { onlyFor }]) => onlyFor !== "sandboxes");
  expect(wanted.filter(([name]) => !api.includes(` ${name}(`))).toEqual([]);
});

test("a program's own adapter for Java keeps its files", () => {
  const prepare = ({ text }) => ({ start: (api) => api.info(text) });
  const adapters = [{ language: "java", extensions: [".java"], prepare }];
  const run = embed({ [FILE]: "not for javac" }, { adapters });
  expect([run.said(), run.errors()]).toEqual([["not for javac"], []]);
});

test("a library that is named java is a plugin as any other", () => {
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nMine = java.so\n[Mine.functions]\nf = int f()",
    "plugins/java.c": "int f(void) { return 7; }",
  });
  expect(run.ask("call", "Mine.f")).toBe(7);
});

describe.runIf(hasJava)("with a JDK", () => {
  test("a compile error has its line and the missing name, and further errors follow", () => {
    const run = startHost({ [FILE]: plugin("for (;;) api.sned(1);", "int x = true;") });
    const lines = run.errors()[0].split("\n");
    expect(lines[0]).toBe(`A.java failed to load: ${FILE}:2: cannot find symbol: method sned(int)`);
    expect(lines).toContainEqual(expect.stringContaining(`${FILE}:3: incompatible types`));
  });

  test("a class without start is refused before the running version is touched", () => {
    const run = startHost({ [FILE]: plugin('api.onUnload(() -> api.info("gone"));') });
    run.edit({ [FILE]: "class A { public void start(plugbus.Api api) {} }" });
    expect([run.said(), run.errors()]).toEqual([
      [],
      [expect.stringContaining("has public static void start(Api api); if it is a helper")],
    ]);
  });

  test("helpers are found by package, and an error in one names it", () => {
    const run = startHost({
      "plugins/java/shop/Main.java": plugin("api.info(Own.WORD);", "util.Text.fail();"),
      "plugins/java/shop/word.txt": "own",
      "plugins/java/shop/Own.java":
        'class Own { static String WORD = new java.util.Scanner(Own.class.getResourceAsStream("word.txt")).next(); }',
      "plugins/java/util/Text.java":
        "package util;\npublic class Text { public static void fail() { for (int i : (int[]) null); } }",
    });
    expect([run.said("shop"), run.errors()]).toEqual([
      ["own"],
      [expect.stringMatching(/load: plugins\/java\/util\/Text.java:2: NullP[^]*shop\/Main.java:3/)],
    ]);
  });

  test("a new neighbour reloads nothing", () => {
    const run = startHost({ [FILE]: plugin('api.info("A");') });
    run.edit({ "plugins/java/B.java": plugin('api.info("B");') });
    expect(run.said()).toEqual(["A", "B"]);
  });

  test("each form of loop means the same with its check", () => {
    const run = startHost({
      [FILE]: `package my.own; ${plugin(
        'String plugbus = "🌍"; int n = 0;',
        "outer: for (int i = 0; i < 3; i++) for (int j = 0; ; j++) if (j == 2) continue outer; else n++;",
        "do n += 10; while (n < 30);",
        "while (n++ < 40);",
        "if (n < 0) while (true) if (n > 0) break; else n--; else for (var c : List.of(1, 2)){n += c;}",
        'api.info(plugbus, n, "for (;;) {}");',
      )}`,
    });
    expect([run.said(), run.errors()]).toEqual([["🌍 44 for (;;) {}"], []]);
  });

  test("a jar is on the class path from when it arrives, and is not read while it is written", () => {
    const library = (word) => ({
      "plugins/java/words.jar": jarOf({
        "Words.java": `package lib; public class Words { public static String get() { return "${word}"; } }`,
      }),
    });
    const run = startHost({ [FILE]: plugin('api.on("x", (n, p) -> api.info(lib.Words.get()));') });
    run.edit(library("old"));
    const next = library("new");
    run.edit({ "plugins/java/words.jar": Object.values(next)[0].subarray(0, 200) });
    run.send("x");
    run.edit(next);
    run.send("x");
    expect([run.said(), run.errors()]).toEqual([
      ["old", "new"],
      [
        expect.stringContaining("package lib does not exist"),
        expect.stringContaining("plugins/java/words.jar is incomplete"),
      ],
    ]);
  });

  test("a listed jar is a plugin, with lines in its errors, and its copy goes with it", () => {
    const source = (name) => `package acme;
      public class ${name} { public static void start(plugbus.Api api) {
        api.provide("path", () -> System.getProperty("java.class.path"));
        api.provide("fail", () -> Integer.parseInt("${name}")); } }`;
    const sources = { "One.java": source("One"), "Two.java": source("Two") };
    const run = startHost({
      "plugins.ini": "[PLUGINS]\nChosen = java/a/chosen.jar\nOpen = java/b/open.jar",
      "plugins/java/a/chosen.jar": jarOf(sources, "--main-class", "acme.Two"),
      "plugins/java/b/open.jar": jarOf(sources),
    });
    expect(run.errors()).toEqual([
      expect.stringContaining("in each of [acme.One, acme.Two]; name one as its Main-Class"),
    ]);
    expect(() => run.ask("call", "fail")).toThrow("chosen.jar/acme/Two.java:4: NumberFormat");
    const copy = run.ask("call", "path").split(path.delimiter)[1];
    expect(fs.existsSync(copy)).toBe(true);
    run.unload("Chosen");
    expect(fs.existsSync(path.dirname(copy))).toBe(false);
  });

  test("a program installs one from text", () => {
    const { host } = embed();
    host.install("mine", { language: "java", source: plugin('api.provide("f", () -> "b");') });
    expect(() => host.install("mine", { language: "java", source: plugin("oops") })).toThrow(
      "installed/mine/Main.java:2: ",
    );
    expect(host.call("f")).toBe("b");
  });
});
