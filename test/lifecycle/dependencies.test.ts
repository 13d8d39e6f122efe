import { expect, test } from "vitest";
import { startHost } from "../support/host.ts";

const startLua = (scripts) =>
  startHost(
    Object.fromEntries(
      Object.entries(scripts).map(([name, source]) => [`plugins/lua/${name}.lua`, source]),
    ),
  );
const bye = (name) => `api.on_unload(function() print("${name}") end)`;

test("a dependency that is asked for late still goes after its dependent", async () => {
  const run = startLua({
    a: `${bye("a")} api.on("ready", function() api.dependency("_b") end)`,
    _b: bye("b"),
  });
  await run.host.close();
  expect(run.said()).toEqual(["a", "b"]);
});

test("a cycle that closes late is named, and the other side is warned of", () => {
  const run = startLua({
    a: 'api.on("ready", function() api.dependency("b") end)',
    b: 'api.dependency("a")',
  });
  expect(run.errors()[0]).toContain("b.lua -> a.lua -> b.lua");
  expect(run.warnings()).toEqual(["a.lua has failed, and is required by b.lua"]);
});

test("an optional dependency makes no cycle", () => {
  const run = startLua({
    a: 'print(api.dependency("b", true))',
    b: 'api.dependency("a") print(api.dependency("a", true))',
  });
  expect([run.said(), run.errors()]).toEqual([["false", "true"], []]);
});

test("a plugin that is about to go cannot be required", () => {
  const run = startLua({
    a: 'api.unload_plugin("a") api.dependency("_b", true)',
    _b: 'api.dependency("a")',
  });
  expect(run.errors()).toEqual([expect.stringContaining("a.lua is being unloaded")]);
});

test("the key of a built-in can be required", () => {
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nShell = console.dll\n[a]\nrequires = Shell",
    "plugins/lua/a.lua": "",
  });
  expect(run.state("a")).toBe("running");
});
