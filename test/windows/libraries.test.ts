// Loading DLLs: their copies, the DLLs that they need, and why one does not load.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { write } from "../support/folder.ts";
import { cPlugin } from "../support/native.ts";
import { launch, runOnce } from "./support/command.ts";
import { copiesIn, dll, makeFolder, toWindows } from "./support/folder.ts";

const listing = (names) => `[PLUGINS]\n${names.map((name) => `${name} = ${name}`).join("\n")}\n`;

/** A DLL that needs others, which are given by name with the function that it takes from each. */
function linkedWith(source, libraries) {
  const stubs = Object.entries(libraries).map(([name, taken]) => [
    `${name}.dll`,
    dll("c", `int ${taken}(void) { return 1; }`, { name }),
  ]);
  return dll("c", source, { flags: [], linked: Object.fromEntries(stubs) });
}

test("no copy stays, not even of a DLL whose thread outlives it", async () => {
  const running = launch({
    "plugins.ini": listing(["plain", "busy"]),
    "plugins/.plugbus-999996-0-dead.dll": "",
    "temp/.plugbus-999996-0-dead.dll": "",
    "plugins/plain.c": cPlugin({}),
    "plugins/busy.cpp": cPlugin({
      top: "#include <thread>",
      init: "std::thread([] { for (;;) std::this_thread::sleep_for(std::chrono::milliseconds(1)); }).detach();",
    }),
  });
  running.type("reload plain", "reload busy");
  await running.until("busy is reloaded");
  expect(copiesIn(running.folder, "plugins")).toEqual([]);
  const run = await running.quit();
  expect([run.status, run.errors()]).toEqual([0, []]);
  await expect.poll(() => copiesIn(run.folder, "temp")).toEqual([]);
});

test("a DLL is unmapped when its plugin unloads", async () => {
  const top =
    '__attribute__((destructor)) static void last(void) { fclose(fopen("unmapped", "w")); }';
  const running = launch(
    { "plugins.ini": listing(["n"]), "plugins/n.c": cPlugin({ top }) },
    { args: ["--no-watch"] },
  );
  await running.until("ready");
  // A version lingers if any thread has begun in its time, so it may take more than one.
  const filesAfterReload = () => (running.type("reload n"), fs.readdirSync(running.folder));
  await expect.poll(filesAfterReload, { interval: 300 }).toContain("unmapped");
  expect((await running.quit()).status).toBe(0);
});

test("a DLL finds one DLL beside it and another on PATH", async () => {
  const source = cPlugin({
    top: "int one(void), two(void);",
    init: 'if (one() + two() == 2) plugin_info("both");',
  });
  const folder = makeFolder({
    "plugins.ini": listing(["n"]),
    "plugins/n.dll": linkedWith(source, { near: "one", far: "two" }),
    "plugins/near.c": "int one(void) { return 1; }",
    "bin/far.c": "int two(void) { return 1; }",
  });
  const run = await runOnce({}, { folder, env: { PATH: toWindows(path.join(folder, "bin")) } });
  expect([run.errors(), run.said()]).toEqual([[], ["both"]]);
});

test("a DLL that cannot load is refused with the cause", async () => {
  const good = dll("c", cPlugin({}));
  const stripped = dll("c", cPlugin({}), { flags: ["-s"] });
  const header = good.readUInt32LE(60);
  const changed = (offset, value) => {
    const copy = Buffer.from(good);
    copy.writeUInt16LE(value, header + offset);
    return copy;
  };
  const needing = (library) =>
    linkedWith(cPlugin({ top: "int one(void);", init: "one();" }), { [library]: "one" });
  const INCOMPLETE = "the library is incomplete";
  const cases = {
    header: [good.subarray(0, 100), INCOMPLETE],
    half: [stripped.subarray(0, stripped.length / 2), INCOMPLETE],
    nearly: [good.subarray(0, -1), INCOMPLETE],
    unfilled: [Buffer.from(stripped).fill(0, stripped.length / 2), INCOMPLETE],
    text: ["just text", "it is not a DLL"],
    linux: ["\x7fELF", "a library for another platform, Linux"],
    narrow: [changed(4, 0x14c), "another architecture, ia32"],
    program: [changed(22, 0x22), "no shared library"],
    lonely: [needing("absent"), "needs the shared library absent.dll, which was not found"],
    indirect: [needing("middle"), "middle.dll, which needs absent.dll, which was not found"],
    hopeful: [needing("cut"), "cut.dll is incomplete"],
    // Wine puts up with a missing function, so a missing DLL after it has to fail the load.
    outdated: [
      linkedWith(cPlugin({ top: "int one(void), two(void);", init: "one(); two();" }), {
        a: "one",
        z: "two",
      }),
      "a.dll does not export one",
    ],
    runtime: [
      dll("cpp", cPlugin({ init: "plugin::info(std::string(99, 'x'));" }), { flags: [] }),
      "which was not found; link with -static",
    ],
    unwilling: [
      dll("c", cPlugin({ top: "int DllMain(void) { return 0; }" })),
      "its DllMain or a constructor failed",
    ],
    variable: [dll("c", "int count = 1;"), "count is a variable"],
  };
  const folder = makeFolder({
    "plugins.ini": `${listing(Object.keys(cases))}[variable.functions]\ncount = int count()`,
    "plugins/middle.dll": linkedWith("int two(void); int one(void) { return two(); }", {
      absent: "two",
    }),
    "plugins/a.c": "int other(void) { return 1; }",
    "plugins/cut.dll": good.subarray(0, 2000),
  });
  for (const [name, [bytes]] of Object.entries(cases)) {
    write(folder, { [`plugins/${name}.dll`]: bytes });
  }
  const run = await runOnce({}, { folder });
  expect(run.errors()).toEqual(
    Object.entries(cases).map(([name, [, cause]]) =>
      expect.stringMatching(`^${name} failed to load: .*${cause}`),
    ),
  );
  expect(copiesIn(folder, "plugins")).toEqual([]);
});
