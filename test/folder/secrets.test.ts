import { afterEach, expect, test, vi } from "vitest";
import { Secrets } from "../../src/base/secrets.ts";
import { Console } from "../../src/cli/console/console.ts";
import { parseConfig } from "../../src/folder/plugins-ini.ts";
import { plugbus } from "../support/command.ts";
import { makeFolder } from "../support/folder.ts";
import { startHost } from "../support/host.ts";

afterEach(() => vi.unstubAllEnvs());

/** In `shown`, a % stands for the variable's spelling. */
test.each([
  ["k", "s3cret-token", "bad key xs3cret-tokenx", "bad key x%x"],
  ["k", "s3cret-token", 'but got {"a":"s3cret-to', 'but got {"a":"%'],
  ["k", "1234", "pin 1234, not 12345", "pin %, not 12345"],
  ["k", "1", 'a.lua:1: 1 plugin has "1"', 'a.lua:1: 1 plugin has "%"'],
  ["k", "true", "it needs manage = true", "it needs manage = true"],
  ["k", "PB_X", "PB_X", "%"],
  ["k", 'a "b" c/d', String.raw`a \"b\" c/d a%20%22b%22%20c%2Fd`, "% %"],
  ["k", "first line\nsecond line", "in second line", "in %"],
  ["k", "https://me:p%40ss@Hush.example/x", "hush.example:443 failed: p@ss", "%:443 failed: %"],
  ["k", "Bücher.example", "xn--bcher-kva.example:80", "%:80"],
  ["net", "*.Hush.example, db:81", "a.hush.example:80 and db:81", "a.%:80 and %"],
  ["python", "py", "py was not found", "% was not found"],
  ["python", ".\\hush\\env", "/home/hush/env/bin/python", "/home/%/bin/python"],
])("with %s = %j, %j is shown as %j", (key, value, text, shown) => {
  vi.stubEnv("PB_X", value);
  const secrets = new Secrets();
  const ini = `[${key === "k" ? "P.config" : "P"}]\n${key} = \${env:PB_X}`;
  parseConfig(ini, expect.unreachable, secrets).sections[0].readOptions();
  const once = secrets.hide(text);
  expect([once, secrets.hide(once)]).toEqual(Array(2).fill(shown.replaceAll("%", "${env:PB_X}")));
});

const ENVIRONMENT = {
  PB_TOKEN: "hush-0123456789",
  PB_LIBRARY: "sub\\hush.dll",
  PB_SCRIPT: "lua/_hush.lua",
  PB_PYTHON: "./hush/python",
  PB_NEEDED: "hush1, hush2",
};
const FILES = {
  "plugins.ini": `[HOST]
    python = \${env:PB_PYTHON}
    [PLUGINS]
    Library = \${env:PB_LIBRARY}
    PLUGIN = \${env:PB_SCRIPT}
    [needy]
    requires = \${env:PB_NEEDED}
    [bad.config]
    token = \${env:PB_TOKEN}
    [good.config]
    token = \${env:PB_TOKEN}`,
  "plugins/python/p.py": "",
  "plugins/lua/_hush.lua": 'api.info("up") error("no")',
  "plugins/lua/needy.lua": "",
  "plugins/lua/bad.lua": 'error("bad token " .. api.config("token"))',
  "plugins/lua/good.lua": `local token = api.config("token")
    api.manifest(token, "1")
    api.store("k", token)
    api.on("go", function() api.info(token) api.send("e", ("x"):rep(73) .. token) error(token) end)`,
};

test("a running host shows no secret, and leaves a plugin's own lines alone", () => {
  for (const [name, value] of Object.entries(ENVIRONMENT)) vi.stubEnv(name, value);
  const run = startHost(FILES);
  const lines = ["trace *", "send go", "list", "stats", "get k"];
  for (const line of lines) new Console(run.host, expect.unreachable).handle(line);
  expect(run.said("good.lua")).toEqual([ENVIRONMENT.PB_TOKEN]);
  const shown = JSON.stringify([
    run.records.filter(({ plugin }) => plugin !== "good.lua"),
    run.host.roster.plugins.map(({ name, failure }) => [name, failure]),
  ]);
  expect(shown).not.toContain("hush");
  for (const name of Object.keys(ENVIRONMENT)) expect(shown).toContain(`\${env:${name}}`);
  expect(run.said("host")).toContain("k = ${env:PB_TOKEN}");
});

test("check shows none", async () => {
  const { stdout, stderr } = await plugbus(["check", makeFolder(FILES)], { env: ENVIRONMENT })
    .ended;
  expect(stdout + stderr).not.toContain("hush");
  expect(stdout).toContain('"${env:PB_LIBRARY}" was not found');
});

test("nor does the error of a store that cannot be opened", () => {
  vi.stubEnv("PB_STORE", "hush/hush/state.db");
  const start = () => startHost({ "plugins.ini": "[HOST]\nstore = ${env:PB_STORE}", hush: "" });
  expect(start).toThrow(/^the store \$\{env:PB_STORE\} cannot be opened(?!.*hush)/);
});
