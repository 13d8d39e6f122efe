// A folder with a package.json as a value in [PLUGINS].
import { expect, test } from "vitest";
import { PLATFORM } from "../../src/folder/package-main.ts";
import { LIBRARY } from "../support/folder.ts";
import { startHost } from "../support/host.ts";
import { cPlugin } from "../support/native.ts";

function hostWith(main, files) {
  const inPackage = { "package.json": JSON.stringify({ plugbus: { main } }), ...files };
  return startHost({
    "plugins.ini": "[PLUGINS]\nP = node_modules/p",
    ...Object.fromEntries(
      Object.entries(inPackage).map(([name, text]) => [`plugins/node_modules/p/${name}`, text]),
    ),
  });
}
const native = cPlugin({ init: 'plugin_info("native");' });

test("a map gives the library of this platform, and names those that it has instead", () => {
  const files = { "here/p.c": native };
  const main = { "aix-ppc": "aix/p.so" };
  expect(hostWith({ ...main, [PLATFORM]: `here/p${LIBRARY}` }, files).said("P")).toEqual([
    "native",
  ]);
  expect(hostWith(main, files).host.roster.find("P").failure).toContain(
    `no build for ${PLATFORM}; plugbus.main has aix-ppc`,
  );
});

test("a library named after a package's script does not run in its place", () => {
  const files = { "init.lua": 'require("api").info("lua")', "init.lua.c": native };
  expect(hostWith("init.lua", files).said("P")).toEqual(["lua"]);
});
