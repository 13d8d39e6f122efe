// Plugins from a catalogue, which need no npm.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { packagesOf } from "../../src/packages/index.ts";
import { launch } from "../support/command.ts";
import { compile, makeFolder, write } from "../support/folder.ts";
import { cPlugin } from "../support/native.ts";
import {
  answering,
  breakOff,
  expectRefusal,
  luaPackage,
  read,
  snapshot,
  startRegistry,
} from "./support.ts";

const { url, routes, publish } = await startRegistry();
const INI = `[HOST]\ncatalog = ${url}/catalog.json\n\n[PLUGINS]\n`;
const entry = (id, more = {}) => ({
  id,
  name: `The ${id}`,
  type: "Python",
  releases: [{ version: "first try", url: `${url}/echo.py` }],
  ...more,
});
const at = (address) => ({ releases: [{ version: "1", url: address }] });
const needing = (id) => ({ dependencies: [{ id, required: true }] });

function hostWith(entries, files = {}) {
  routes.set("/catalog.json", JSON.stringify({ plugins: entries }));
  routes.set("/echo.py", "import api\napi.info('echo one')").set("/broken.py", breakOff);
  const folder = makeFolder({ "plugins.ini": INI, ...files });
  return { folder, packages: packagesOf(folder) };
}

test("a script that does not compile is not added", async () => {
  const { folder, packages } = hostWith([entry("echo")]);
  routes.set("/echo.py", "\nx = = 1");
  await expectRefusal(
    folder,
    () => packages.add("echo", answering()),
    /does not compile:\n +plugins\/python\/echo.py:2: /,
  );
});

test.runIf(process.platform === "linux")(
  "a running host follows add, update and remove",
  async () => {
    const dependencies = [
      { id: "python-linux", required: true },
      { id: "beat", required: true },
      { id: "absent", required: false },
    ];
    const beat = entry("beat", { type: "SO", ...at("files/beat") });
    const { folder, packages } = hostWith([entry("echo", { dependencies }), beat]);
    routes.set("/files/beat", compile({ "beat.c": cPlugin({ init: 'plugin_info("beating");' }) }));
    const running = launch({}, { folder });
    await running.until("ready");
    const dialogue = answering();
    await packages.add("echo", dialogue);
    expect(dialogue.offers).toMatchObject([
      { plugin: "beat", language: "native", isTrustedCode: true },
      { plugin: "echo", language: "python", isTrustedCode: true, version: "first try" },
    ]);
    await running.until(/beating[^]*echo one/);

    const releases = [{ version: "autumn", url: "2.py" }, ...entry("echo").releases];
    routes.set(
      "/catalog.json",
      JSON.stringify({ plugins: [entry("echo", { dependencies, releases }), beat] }),
    );
    routes.set("/2.py", "import api\napi.info('echo two')");
    expect(await packages.update(undefined, answering(false))).toBe(
      "updated echo (echo autumn), from first try",
    );
    await running.until("echo two");

    await expectRefusal(folder, () => packages.remove("beat", dialogue), "beat is needed by echo");
    await packages.remove("echo", dialogue);
    await running.until("beat is unloaded");
    expect([read(folder, "plugins.ini"), packages.installed()]).toEqual([INI, []]);
    expect(Object.keys(snapshot(folder)).filter((name) => /echo|beat/.test(name))).toEqual([]);
  },
);

test("install fetches a missing file, and only the one that was agreed to", async () => {
  const { folder, packages } = hostWith([entry("echo")]);
  await packages.add("catalog:echo@first try", answering());
  const whole = snapshot(folder);
  fs.rmSync(path.join(folder, "plugins/python/echo.py"));
  await packages.install(answering(false));
  expect(snapshot(folder)).toEqual(whole);
  fs.rmSync(path.join(folder, "plugins/python/echo.py"));
  routes.set("/echo.py", "other()");
  await expectRefusal(
    folder,
    () => packages.install(answering()),
    "no longer the file that was added",
  );
});

test.each([
  [entry("../../out"), 'its file name "../../out.py" leaves the folder'],
  [entry("a", at("..%2F..%2Fout.py")), 'its file name "../../out.py" leaves the folder'],
  [entry("a", at("file:///nowhere/a.py")), "is no http or https address"],
  [entry("a", at("broken.py")), "a could not be downloaded: it broke off"],
  [entry("a", at("nothing.py")), "the server answered 404"],
  [entry("a", { type: process.platform === "win32" ? "SO" : "DLL" }), "it has no build for"],
  [entry("a", { releases: [] }), "has no release"],
  [entry("a", needing("b")), 'no plugin with the id "b"'],
  [entry("a", needing("a")), "in a circle"],
  [entry("a\x1b[2J"), 'its file name "a\\x1b[2J.py"'],
  [entry("python"), "python is built into plugbus"],
  [entry("mine"), "is taken by plugins/python/mine.py"],
])("the entry %j is refused", async (bad, reason) => {
  const { folder, packages } = hostWith([bad], { "plugins/python/mine.py": "" });
  const spec = `catalog:${bad.id.replace("\x1b", "\\x1b")}`;
  await expectRefusal(folder, () => packages.add(spec, answering()), reason);
});

test("a catalogue that cannot be had does not hand its names to npm", async () => {
  const { folder, packages } = hostWith([]);
  routes.set("/catalog.json", "<html>");
  await expectRefusal(folder, () => packages.add("echo", answering()), "the catalogue is not JSON");
});

test("no, an abort and an edit during the question each change nothing", async () => {
  const { folder, packages } = hostWith([entry("echo")]);
  await expectRefusal(folder, () => packages.add("echo", answering(false)), "not agreed to");
  const abort = new AbortController();
  const confirm = () => new Promise(() => setImmediate(() => abort.abort()));
  const silent = { ...answering(), confirm, signal: abort.signal };
  await expectRefusal(folder, () => packages.add("echo", silent), "it was interrupted");
  const edit = async () => (write(folder, { "plugins.ini": `${INI}; new` }), true);
  await expect(packages.add("echo", { ...answering(), confirm: edit })).rejects.toThrow(
    "edited meanwhile",
  );
  expect(snapshot(folder)).toEqual({ "plugins.ini": `${INI}; new` });
});

test("two changes at once take turns, here with a catalogue that is a file", async () => {
  const catalog = JSON.stringify({ plugins: [entry("a", at("a.py")), entry("b")] });
  const files = {
    "plugins.ini": "[HOST]\ncatalog = c/all.json",
    "c/all.json": catalog,
    "c/a.py": "pass",
  };
  const { folder, packages } = hostWith([], files);
  const second = answering();
  await Promise.all([packages.add("a", answering()), packages.add("b", second)]);
  expect(second.lines[0]).toContain("waiting for another command");
  expect(read(folder, "plugins.ini")).toContain("a = python/a.py\nb = python/b.py\n");
});

test("search asks the registry and the catalogue, and says which one failed", async () => {
  const { packages } = hostWith([entry("echo", { description: "Loud\x1b[2J" }), entry("other")]);
  publish(luaPackage("Horn", {}, { description: "very loud", author: { name: "Ada" } }));
  publish(luaPackage("Library", {}, { description: "loud too", keywords: [] }));
  publish(luaPackage("Quiet"));
  expect(await packages.search("loud")).toMatchObject({
    found: [
      { spec: "horn@1.0.0", author: "Ada", source: "npm" },
      { spec: "catalog:echo", description: "Loud\\x1b[2J", source: "catalog" },
    ],
    problems: [],
  });
  routes.delete("/-/v1/search");
  expect(await packages.search("loud")).toMatchObject({
    found: [{ source: "catalog" }],
    problems: [expect.stringContaining("npm search failed")],
  });
});
