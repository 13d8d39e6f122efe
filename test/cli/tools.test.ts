import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { withListing } from "../../src/packages/ini-edit.ts";
import { launch, plugbus } from "../support/command.ts";
import { LIBRARY, makeFolder, write } from "../support/folder.ts";
import { cPlugin } from "../support/native.ts";

const tool = (cwd, ...args) => plugbus(args, { cwd }).ended;
const read = (folder, file) => fs.readFileSync(path.join(folder, file), "utf8");

test("init completes a folder, and overwrites nothing", async () => {
  const mine = { "plugins.ini": "; mine", ".luarc.json": "{}", "plugins/lua/a.lua": "" };
  const folder = makeFolder(mine);
  const { status, stdout } = await tool(folder, "init");
  expect([status, stdout]).toEqual([0, expect.stringMatching(/kept +plugins.ini/)]);
  for (const [file, content] of Object.entries(mine)) expect(read(folder, file)).toBe(content);
  expect(fs.readdirSync(path.join(folder, "plugins/lua"))).toEqual(["a.lua"]);
  expect(read(folder, ".plugbus/api.d.ts")).toContain('declare module "api"');
});

describe("new refuses, and changes nothing", () => {
  test.each([
    [["lua", "a"], 1, "plugins/lua/a.lua exists already"],
    [["c", "a"], 1, "plugins/lua/a.lua exists already"],
    [["c", "taken"], 1, "plugins.ini:2 already has a plugin called Taken"],
    [["lua", "../up"], 2, "A name starts with a letter"],
    [["python", "api"], 2, "means something else"],
    [["cobol", "b"], 2, "c, cpp, java, js, lua, python, rust, ts"],
  ])("%j", async (args, expected, message) => {
    const folder = makeFolder({
      "plugins.ini": "[PLUGINS]\nTaken = a.lua",
      "plugins/lua/a.lua": "mine",
    });
    const { status, stderr } = await tool(folder, "new", ...args);
    expect([status, stderr]).toEqual([expected, expect.stringContaining(message)]);
    expect([
      fs.readdirSync(folder, { recursive: true }).length,
      read(folder, "plugins/lua/a.lua"),
    ]).toEqual([4, "mine"]);
  });

  test("outside a host folder", async () => {
    expect((await tool(makeFolder(), "new", "lua", "a")).stderr).toContain("plugbus init");
  });
});

test.each([
  ["", "[PLUGINS]\nN = n\n"],
  ["[HOST]\ntick = 5", "[HOST]\ntick = 5\n\n[PLUGINS]\nN = n\n"],
  [
    "\ufeff[plugins] ; é\r\nA = a ; why\r\n\r\n; on A\r\n[A]",
    "\ufeff[plugins] ; é\r\nA = a ; why\r\nN = n\r\n\r\n; on A\r\n[A]",
  ],
  ["[PLUGINS]\nA = a\n[A]\n[PLUGINS]\nB = b", "[PLUGINS]\nA = a\n[A]\n[PLUGINS]\nB = b\nN = n\n"],
])("a listing joins %j, with comments, order and encoding kept", (before, after) => {
  for (const encoding of before.startsWith("\ufeff") ? ["utf8", "utf16le"] : ["utf8"]) {
    expect(withListing(Buffer.from(before, encoding), "N", "n").toString(encoding)).toBe(after);
  }
});

test("a running host picks up what build makes, and a failed build leaves it alone", async () => {
  const running = launch({ "plugins.ini": "[PLUGINS]\nN = n" });
  const { folder } = running;
  const buildWith = (init, ...flags) => {
    write(folder, { "src/n.c": cPlugin({ init }) });
    return tool(folder, "build", "src/n.c", ...flags);
  };
  await running.until("ready");
  await buildWith('plugin_info("first");');
  await running.until("first");
  expect(await buildWith("oops")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/src\/n\.c:\d+/),
  });
  await buildWith("plugin_info(WORD);", "--", '-DWORD="second"');
  await expect.poll(running.said).toEqual(["first", "second"]);
  expect(fs.readdirSync(folder).sort()).toEqual([".plugbus.sock", "plugins", "plugins.ini", "src"]);
});

test("build says what is missing: the listing, the compiler, or a reason to build", async () => {
  const folder = makeFolder({ "a.lua": "" });
  write(folder, { "n.c": cPlugin({}) });
  expect((await tool(folder, "build", "n.c")).stdout).toContain(
    `under [PLUGINS] in plugins.ini: n = n${LIBRARY}`,
  );
  expect((await tool(folder, "build", "a.lua")).stderr).toContain("scripts need no building");
  const { stderr } = await plugbus(["build", "n.c"], { cwd: folder, env: { CC: "no-such-cc" } })
    .ended;
  expect(stderr).toContain("no compiler was found (tried no-such-cc)");
});

test("build finds the host folder from within, and puts a library where it is listed", async () => {
  const folder = makeFolder({ "plugins.ini": "[PLUGINS]\nSub = native/sub" });
  write(folder, { "src/top.c": cPlugin({}), "plugins/native/sub.c": cPlugin({}) });
  await tool(path.join(folder, "src"), "build", "top.c");
  await tool(folder, "build", "plugins/native/sub.c");
  const libraries = fs
    .readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith(LIBRARY));
  expect(libraries.sort()).toEqual(
    ["plugins/native/sub", "plugins/top"].map((stem) => path.normalize(stem + LIBRARY)),
  );
});

test("check looks at the host folder around it, and fails where there is none", async () => {
  const folder = makeFolder({ "plugins/lua/a.lua": "x = = 1" });
  expect((await tool(path.join(folder, "plugins"), "check")).stdout).toContain("a.lua:1: ");
  expect(await tool(makeFolder(), "check")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("plugbus init"),
  });
});
