import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { plugbus, runOnce } from "../support/command.ts";
import { compile, LIBRARY, makeFolder, write } from "../support/folder.ts";
import { cPlugin } from "../support/native.ts";

const check = async (folder) => {
  const { status, stdout } = await plugbus(["check", folder]).ended;
  return { status, stdout, problems: stdout.match(/^problem .*/gm) ?? [] };
};

test("a sound folder passes, with its engines named, and nothing starts or is written", async () => {
  const folder = makeFolder({
    "plugins.ini":
      "[HOST]\nstore = state.db\n[PLUGINS]\nN = n\nPython = python.dll\n[a]\nrequires = N\n[w]\nengine = wasmoon",
    "plugins/n.c": cPlugin({ init: 'puts("STARTED");' }),
    "plugins/python/a.py": "open(__file__ + '.started', 'w')",
    "plugins/lua/b.lua": 'error("STARTED")',
    "plugins/lua/w.lua": "",
    "plugins/lua/_newer.lua": "local x <const> = 1",
    "plugins/js/c.ts": 'throw new Error("STARTED" as string)',
  });
  const before = fs.readdirSync(folder, { recursive: true });
  const { status, stdout } = await check(folder);
  expect(stdout).toMatch(
    /koffi \d[^]*Python 3\.\d+[^]*fengari \d[^]*isolated-vm \d[^]*no problems found/,
  );
  expect([status, stdout.includes("STARTED"), fs.readdirSync(folder, { recursive: true })]).toEqual(
    [0, false, before],
  );
});

test("check and list mark the plugins that are not trusted, and no others", async () => {
  const folder = makeFolder({
    "plugins.ini": "[a]\ntrusted = false\n[b]\ntrusted = false\ngroup = guests",
    "plugins/lua/a.lua": 'api.manifest("A", "1.0")',
    "plugins/lua/b.lua": "",
    "plugins/lua/c.lua": "",
  });
  expect((await check(folder)).stdout).toMatch(
    /a.lua \(not trusted\)\n.*b.lua \(not trusted, group guests\)\n.*c.lua\n/,
  );
  expect((await runOnce({}, { folder, lines: ["list"] })).said("host").slice(-3)).toEqual([
    "a.lua   lua       running  not trusted; A 1.0",
    "b.lua   lua       running  not trusted, group guests",
    "c.lua   lua       running",
  ]);
});

test.each([
  [{ "plugins.ini": "[HOST]\ntick = fast" }, "plugins.ini:2: tick must be"],
  [{ "plugins.ini": "[HOST]\ntik = 5" }, 'plugins.ini:2: unknown option "tik"'],
  [{ "plugins.ini": "[PLUGINS]\nA = gone.lua" }, '"gone.lua" was not found'],
  [{ "plugins.ini": "[PLUGINS]\nA = a", "plugins/a.rs": "" }, "plugbus build plugins/a.rs"],
  [{ "plugins.ini": "[HOST]\nstore = s.db", "s.db": "text" }, "not a plugbus store"],
  [{ "plugins.ini": "[HOST]\npython = ./gone", "plugins/python/a.py": "" }, "Python cannot start"],
  [{ "plugins/python/a.py": "\nx = = 1" }, "plugins/python/a.py:2: SyntaxError"],
  [
    { "plugins/lua/a.lua": "", "plugins/lua/_helper.lua": "\nx = = 1" },
    "plugins/lua/_helper.lua:2: ",
  ],
  [{ "plugins/js/a.js": 'import "node:fs"' }, "sandbox"],
  [{ "plugins/js/a.ts": "\nlet x: = 1" }, "plugins/js/a.ts:2: SyntaxError"],
  [
    { "plugins.ini": "[a]\nrequires = gone", "plugins/lua/a.lua": "" },
    'dependency "gone" is not available',
  ],
  [
    {
      "plugins.ini": "[a]\nrequires = b\n[b]\nrequires = a",
      "plugins/lua/a.lua": "",
      "plugins/lua/b.lua": "",
    },
    "a.lua -> b.lua -> a.lua",
  ],
])("check exits 1 for %j", async (files, message) => {
  const { status, problems } = await check(makeFolder(files));
  expect([status, problems[0]]).toEqual([1, expect.stringContaining(message)]);
});

describe.runIf(process.platform === "linux")(
  "check and run give the same reason for a library that",
  () => {
    const INFO = '#include "plugin_api.h"\nmanifest("N", "1")\napi void plugin_shutdown(void) {}\n';
    const forAnotherMachine = () => {
      const bytes = Buffer.from(compile({ "n.c": cPlugin({}) }));
      bytes.writeUInt16LE(243, 18);
      return bytes;
    };
    const needingAnother = () => {
      const elsewhere = makeFolder({ "libelsewhere.c": "int x;" });
      return compile({ "n.c": cPlugin({}) }, [
        "-Wl,--no-as-needed",
        `-L${elsewhere}`,
        "-lelsewhere",
      ]);
    };

    test.each([
      ["lacks an export", () => compile({ "n.c": INFO }), /does not export plugin_init$/],
      [
        "has a mangled one",
        () => compile({ "n.cpp": `${INFO}bool plugin_init(PluginHost*) { return true; }` }),
        /plugin_init has a mangled C\+\+ name, which needs extern "C"/,
      ],
      ["is for Windows", () => Buffer.from("MZ".padEnd(200, "\0")), /another platform, Windows/],
      [
        "is for macOS",
        () => Buffer.from("cffaedfe".padEnd(200, "0"), "hex"),
        /another platform, macOS/,
      ],
      ["is for another architecture", forAnotherMachine, /another architecture, riscv64/],
      ["needs a missing library", needingAnother, /needs the shared library libelsewhere\.so/],
    ])("%s", async (_, make, reason) => {
      const folder = makeFolder({ "plugins.ini": "[PLUGINS]\nN = n" });
      write(folder, { [`plugins/n${LIBRARY}`]: make() });
      const { status, problems } = await check(folder);
      const [error] = (await runOnce({}, { folder })).errors();
      expect([status, error]).toEqual([1, expect.stringMatching(reason)]);
      expect(problems).toEqual([`problem  N: ${error.replace("N failed to load: ", "")}`]);
    });
  },
);
