import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { ConfigError } from "../../src/base/errors.ts";
import { withListing } from "../../src/packages/ini-edit.ts";
import { createHost } from "../../src/embed/index.ts";
import { parseConfig } from "../../src/folder/plugins-ini.ts";
import { makeFolder } from "../support/folder.ts";
import { startHost } from "../support/host.ts";

afterEach(() => vi.unstubAllEnvs());

function setEnvironment(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
}

function configured(written, warn = expect.unreachable) {
  setEnvironment({ PB_A: "a", PB_EMPTY: "", PB_ODD: ' "${env:PB_A}" ; $& #x\n' });
  return parseConfig(`[P.config]\nk = ${written}`, warn).sections[0].readOptions().config.get("k");
}

test.each([
  ["<${env:PB_A}${env:PB_A}> ; ${env:PB_UNSET}", "<aa>"],
  ["'${env:PB_A} '", "a "],
  ["${env:PB_EMPTY}", ""],
  ["${env:PB_EMPTY:-b}", "b"],
  ["${env:PB_UNSET:-}", ""],
  ["${env:toString:-b}", "b"],
  ["${env:PB_A:-${env:PB_UNSET}}", "a"],
  ["${env:PB_UNSET:-${env:PB_A}!}", "a!"],
  ['${env:PB_UNSET:-{"a":"C:\\x;#:-=${y}"}}', '{"a":"C:\\x;#:-=${y}"}'],
  ['"${env:PB_UNSET:-a ; b}"', "a ; b"],
  ["${env:PB_ODD}${env:PB_A}", ' "${env:PB_A}" ; $& #x\na'],
  ["${PB_A} $PB_A ${other:PB_A} ${", "${PB_A} $PB_A ${other:PB_A} ${"],
])("%s is %j", (written, value) => {
  expect(configured(written)).toBe(value);
});

test.each(["${env:PB_A", "${env:PB_A:b}", "${ENV:PB_A}", "${env: PB_A}"])(
  "%s stays, with a warning",
  (written) => {
    const warn = vi.fn();
    expect(configured(written, warn)).toBe(written);
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(/^plugins.ini:2: only/));
  },
);

test("a default that a comment cuts short is an error", () => {
  expect(() => configured("${env:PB_A:-a ; b}")).toThrow(/^plugins.ini:2: .* no closing/);
});

test("options, listings and prototypes take variables, which no comment cuts", () => {
  setEnvironment({ PB_T: "2s\n", PB_FILE: "a.lua;b", PB_C: "int f()" });
  const { host, listings, sections } = parseConfig(
    "[HOST]\ntimeout = ${env:PB_T};why\n[PLUGINS]\nP = ${env:PB_FILE};why\n[P.functions]\nf = ${env:PB_C}",
    expect.unreachable,
  );
  expect([host.timeout, listings[0].reference]).toEqual([2000, "a.lua;b"]);
  expect(sections[0].readOptions().functions[0].declaration).toBe("int f()");
});

test.each([
  ["timeout", "5s;x", ""],
  ["restart", "x", ""],
  ["net", "a.example, b/c", ": entry 2 has a path; give only the host, and perhaps a port"],
])("a bad %s is not quoted", (option, value, why) => {
  setEnvironment({ PB_X: value });
  expect(() => parseConfig(`[HOST]\n${option} = \${env:PB_X}`, expect.unreachable)).toThrow(
    new RegExp(`^plugins.ini:2: ${option} must be .*, not the value of "\\$\\{env:PB_X}"${why}$`),
  );
});

test.each(["[HOST]\ntick", "[PLUGINS]\nP", "[p]\nenabled", "[p.config]\nk", "[p.functions]\nf"])(
  "a missing variable in %j keeps the host from starting",
  (start) => {
    const files = { "plugins.ini": `${start} = \${env:PB_UNSET}`, "plugins/lua/p.lua": "" };
    expect(() => startHost(files)).toThrow(ConfigError);
    expect(() => startHost(files)).toThrow("plugins.ini:2: the environment variable PB_UNSET");
  },
);

test("a disabled plugin needs its variables only when it is loaded or enabled", () => {
  const ini = (enabled) =>
    `[p.config]\nk = \${env:PB_UNSET}\n[p]\nenabled = ${enabled}\n` +
    "[PLUGINS]\nQ = ${env:PB_UNSET}\n[Q]\nenabled = no";
  const run = startHost({ "plugins.ini": ini("no"), "plugins/lua/p.lua": 'api.info("up")' });
  expect(run.errors()).toEqual([]);
  expect([run.load("p"), run.load("Q")]).toEqual([false, false]);
  run.edit({ "plugins.ini": ini("yes") });
  expect(run.errors()).toEqual([
    expect.stringContaining("p.lua failed to load: plugins.ini:2: the environment variable"),
    expect.stringContaining("Q failed to load: plugins.ini:6: the environment variable"),
    expect.stringMatching(/^plugins.ini:2: .* the edit is not applied$/),
  ]);
  expect(run.said()).toEqual([]);
});

test("what a program gives is not expanded", () => {
  const said = [];
  const host = createHost({
    folder: makeFolder({ "plugins/lua/p.lua": 'api.info(api.config("k"))' }),
    settings: { watch: false },
    plugins: { P: { file: "p.lua", config: { k: "${env:PATH}" } } },
    log: ({ message }) => said.push(message),
  });
  onTestFinished(() => host.close());
  expect(said[0]).toBe("${env:PATH}");
});

test("an edit by a tool keeps the spelling", () => {
  const ini = "[PLUGINS]\nA = ${env:PATH}\nB = ${env:PB_UNSET}\n";
  expect(String(withListing(Buffer.from(ini), "C", "c"))).toBe(`${ini}C = c\n`);
});
