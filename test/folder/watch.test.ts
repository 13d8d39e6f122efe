import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { launch, runOnce } from "../support/command.ts";
import { built, LIBRARY, ROOT, write } from "../support/folder.ts";
import { cPlugin } from "../support/native.ts";

async function watching(files, options = {}) {
  const running = launch(files, options);
  await running.until("ready:");
  return {
    ...running,
    save: (edits) => write(running.folder, built(edits)),
    at: (file) => path.join(running.folder, file),
  };
}

test("scripts come, change and go in a folder that began empty, and so does plugins.ini", async () => {
  const run = await watching({});
  const sources = { "python/a.py": "print", "lua/a.lua": "print", "js/a.js": "console.log" };
  for (const [file, print] of Object.entries(sources)) {
    for (const word of ["one", "two"]) {
      run.save({ [`plugins/${file}`]: `${print}("${word} ${file}")` });
      await run.until(`${word} ${file}`);
    }
    fs.rmSync(run.at(`plugins/${file}`));
    await run.until(`${path.basename(file)} is unloaded`);
  }
  run.save({
    "plugins/js/n.json": "41",
    "plugins/js/c.js": 'import n from "./n.json"; api.info(n)',
  });
  await run.until("c.js is loaded");
  run.save({ "plugins/js/n.json": "42" });
  await run.until("c.js is reloaded");
  run.save({ "plugins/b.lua": 'print("listed")', "plugins.ini": "[PLUGINS]\nB = b.lua" });
  await run.until("listed\nB is loaded");
  expect([run.said().length, run.errors()]).toEqual([9, []]);
});

test("three saves by rename are three reloads, and swap and backup files load nothing", async () => {
  const source = (n) => `print("version ${n}")`;
  const run = await watching({ "plugins/python/a.py": source(0) });
  for (const n of [1, 2, 3]) {
    const litter = [".a.py.swp", "a.py~", "#a.py#", "a.py.bak", "4913", ".#a.py", "a.py.tmp"];
    run.save(Object.fromEntries(litter.map((name) => [`plugins/python/${name}`, source(n)])));
    fs.renameSync(run.at("plugins/python/a.py"), run.at("plugins/python/a.py~"));
    fs.renameSync(run.at("plugins/python/a.py.tmp"), run.at("plugins/python/a.py"));
    await run.until(`version ${n}`);
  }
  await run.quit();
  expect(run.said()).toEqual([0, 1, 2, 3].map((n) => `version ${n}`));
  expect(run.said("host").filter((line) => !line.startsWith("ready"))).toEqual(
    Array(3).fill("a.py is reloaded"),
  );
});

test("of many quick edits, the newest runs", async () => {
  const run = await watching({ "plugins/python/a.py": "print('v', 0)" });
  for (let n = 1; n <= 9; n++) run.save({ "plugins/python/a.py": `print('v', ${n})` });
  await expect.poll(() => run.said().at(-1)).toBe("v 9");
});

test("a rebuilt C++ plugin has new code and fresh statics, in inline functions too", async () => {
  const source = (word) =>
    cPlugin({
      top: "inline int& count() { static int n; return n; }",
      init: `plugin::info("${word} " + std::to_string(++count()));`,
    });
  const run = await watching({
    "plugins.ini": "[PLUGINS]\nA = n\nB = n",
    "plugins/n.cpp": source("old"),
  });
  const compiler = [
    process.env.CXX ?? "c++",
    "-shared",
    "-fPIC",
    `-I${ROOT}/api`,
    "-x",
    "c++",
    "-",
  ];
  execFileSync(compiler[0], [...compiler.slice(1), "-o", run.at(`plugins/n${LIBRARY}`)], {
    input: source("new"),
  });
  await run.until("B is reloaded");
  expect([run.said(), (await run.quit()).status]).toEqual([
    ["old 1", "old 1", "new 1", "new 1"],
    0,
  ]);
});

test("a library that is half written over the old one leaves it serving until it is whole", async () => {
  const source = (word) =>
    cPlugin({ top: `event_handler(h) { plugin_info("${word}"); }`, init: 'plugin_on("x", h);' });
  const run = await watching({ "plugins.ini": "[PLUGINS]\nN = n", "plugins/n.c": source("old") });
  const [[file, bytes]] = Object.entries(built({ "plugins/n.c": source("new") }));
  fs.writeFileSync(run.at(file), bytes.subarray(0, 5000));
  await run.until("incomplete");
  run.type("send x");
  await expect.poll(run.said).toEqual(["old"]);
  fs.appendFileSync(run.at(file), bytes.subarray(5000));
  await run.until("N is reloaded");
  run.type("send x");
  expect([(await run.quit()).status, run.said()]).toEqual([0, ["old", "new"]]);
});

test.each([
  ["--no-watch", { args: ["--no-watch"] }, ""],
  ["watch = false", {}, "[HOST]\nwatch = false"],
])("with %s an edit waits for the command reload", async (_, options, ini) => {
  const files = { "plugins.ini": ini, "plugins/lua/a.lua": 'print("old")' };
  const [still, witness] = await Promise.all([
    watching(files, options),
    watching({ ...files, "plugins.ini": "" }),
  ]);
  // Twice through a host that does watch is time enough for one that should not.
  for (const word of ["first", "new"]) {
    for (const run of [still, witness]) run.save({ "plugins/lua/a.lua": `print("${word}")` });
    await expect.poll(() => witness.said().at(-1)).toBe(word);
  }
  expect(still.said()).toEqual(["old"]);
  still.type("reload a");
  await expect.poll(still.said).toEqual(["old", "new"]);
});

const hasNumpy = () => {
  try {
    return execFileSync("python3", ["-c", "import numpy"], { stdio: "ignore" }) === null;
  } catch {
    return false;
  }
};

test.runIf(hasNumpy())(
  "two plugins compute with numpy after one is reloaded three times",
  async () => {
    const source = "import api, numpy\napi.on('x', lambda: print(numpy.arange(4).sum()))";
    const files = { "plugins/python/a.py": source, "plugins/python/b.py": source };
    const run = await runOnce(files, { lines: ["reload a", "reload a", "reload a", "send x"] });
    expect([run.said(), run.errors(), run.warnings()]).toEqual([["6", "6"], [], []]);
  },
);
