import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { launch, runOnce } from "../../support/command.ts";
import { makeFolder, write } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";
import { cPlugin } from "../../support/native.ts";

const INI = (more = "") => ({
  "plugins.ini": `[HOST]\nisolation = process\n${more}\n[PLUGINS]\nP = p`,
});
const WITNESS = {
  "plugins/lua/w.lua": `
    api.on("go", function() api.send("x") print("sent") end)
    api.on("x", function() print("heard") end)
    api.on("pluginFailed", function(_, name) print("failed " .. name) end)`,
};
const C_HEADERS =
  "#include <signal.h>\n#include <stdlib.h>\n#include <unistd.h>\n#include <stdexcept>\n#include <thread>";
const native = (code, more = {}) => ({
  "plugins/p.cpp": cPlugin({
    top: `${C_HEADERS}\nevent_handler(h) { ${code} }`,
    init: 'plugin_on("x", h);',
    ...more,
  }),
});
const python = (code) => ({
  "plugins/p.py": `import api, ctypes, os, signal\napi.on_unload(lambda: print("unloading"))\n@api.on("x")\ndef h():\n  ${code}`,
});

function isAlive(pid) {
  try {
    // A zombie is dead, though nobody has buried it yet.
    return !execFileSync("ps", ["-o", "stat=", "-p", String(pid)], { encoding: "utf8" }).startsWith(
      "Z",
    );
  } catch {
    return false;
  }
}

describe("a disaster in a child process costs only that plugin, which starts again", () => {
  test.each([
    ["a segfault", native("*(volatile int*)8 = 1;"), "was ended by SIGSEGV"],
    ["an abort", native("abort();"), "was ended by SIGABRT"],
    [
      "a C++ exception",
      native('std::thread([] { throw std::runtime_error("uncaught"); }).join();'),
      "was ended by SIGABRT",
    ],
    ["exit", native("_exit(7);"), "exited with status 7"],
    ["a native hang", native("for (;;) pause();"), 'timed out in the handler of "x"'],
    ["os._exit", python("os._exit(3)"), "exited with status 3"],
    ["a Python segfault", python("ctypes.string_at(8)"), "was ended by SIGSEGV"],
    ["a Python hang in C", python("sum(range(10**15))"), 'timed out in the handler of "x"'],
    ["a stopped process", python("os.kill(os.getpid(), signal.SIGSTOP)"), "SIGKILL"],
  ])("%s", (_, files, cause) => {
    const run = startHost({ ...INI("timeout = 1s"), ...WITNESS, ...files });
    run.send("go");
    expect(run.said("w.lua")).toEqual(["failed P", "heard", "sent"]);
    expect(run.errors()).toEqual([expect.stringMatching(`^P was stopped: .*${cause}`)]);
    expect(run.said("P")).not.toContain("unloading");
    run.clock.advance(250);
    expect(run.state("P")).toBe("running");
  });
});

test("what a native child prints becomes its log lines, its last words too", () => {
  const run = startHost({
    ...INI(),
    ...native(
      'puts("printed"); fflush(stdout); std::thread([] { throw std::runtime_error("why"); }).join();',
    ),
  });
  run.send("x");
  expect(run.said("P")).toEqual(
    expect.arrayContaining(["printed", expect.stringContaining("why")]),
  );
});

test("a crash deep in a cascade unwinds through the plugin, and its caller gets an error", () => {
  const run = startHost({
    ...INI(),
    "plugins/p.py":
      "import api, os\napi.provide('outer', lambda: api.call('middle'))\napi.provide('inner', lambda: os._exit(1))",
    "plugins/lua/m.lua": 'api.provide("middle", function() print(pcall(api.call, "inner")) end)',
  });
  expect(() => run.host.functions.call("test", "outer", [])).toThrow(
    "its process exited with status 1",
  );
  expect([run.said(), run.state("P")]).toEqual([
    [expect.stringMatching(/^false.*crashed/)],
    "failed",
  ]);
});

test.each([
  [
    "in a constructor",
    { top: "#include <stdlib.h>\nstatic int early = (abort(), 0);", init: "(void)early;" },
  ],
  ["in plugin_init", { top: "#include <stdlib.h>", init: "abort();" }],
])("a crash %s fails the plugin, and leaves no file", (_, parts) => {
  const run = startHost({ ...INI(), "plugins/p.cpp": cPlugin(parts) });
  expect(run.errors()).toEqual([expect.stringMatching(/^P failed to load: .*SIGABRT/)]);
  expect(fs.readdirSync(path.join(run.folder, "plugins"))).toHaveLength(1);
});

test("a child that dies while the host is idle is noticed", async () => {
  const run = startHost({ ...INI(), "plugins/p.py": "import os\nprint(os.getpid())" });
  process.kill(Number(run.said()[0]), "SIGKILL");
  await expect.poll(run.errors).toEqual([expect.stringContaining("SIGKILL")]);
});

test("threads of a child call the host, and can be joined at the end", async () => {
  const worker = `std::thread([] { while (!stopping) plugin::send("beat", "native"); })`;
  const running = launch({
    ...INI(),
    "plugins/p.cpp": cPlugin({
      top: "#include <atomic>\n#include <thread>\nstatic std::atomic<bool> stopping; static std::thread worker;",
      init: `worker = ${worker};`,
      shutdown: 'stopping = true; worker.join(); plugin::info("joined");',
    }),
    "plugins/python/q.py": `
import api, threading
stopping = threading.Event()
def beat():
    while not stopping.is_set(): api.send("beat", "python")
worker = threading.Thread(target=beat)
worker.start()
api.on_unload(lambda: (stopping.set(), worker.join(), print("joined")))
api.on("beat", lambda: None)`,
    "plugins/lua/w.lua": `
      local counts = { native = 0, python = 0 }
      api.on("beat", function(_, from)
        counts[from] = counts[from] + 1
        if counts[from] == 200 then print(from .. " is heard") end
      end)`,
  });
  await running.until("native is heard");
  await running.until("python is heard");
  const run = await running.quit();
  expect([run.status, run.said("P"), run.said("q.py"), run.errors()]).toEqual([
    0,
    ["joined"],
    ["joined"],
    [],
  ]);
});

test("async handlers work in a child, and a helper may be named like a module of pythonia", () => {
  const run = startHost({
    ...INI(),
    "plugins/proxy.py": "WORD = 'mine'",
    "plugins/p.py":
      "import api, asyncio, proxy\n@api.on('x')\nasync def h():\n  await asyncio.sleep(1)\n  print(proxy.WORD)",
  });
  run.send("x");
  run.clock.advance(1001);
  expect(run.said()).toEqual(["mine"]);
});

test("each isolated Python plugin may have a venv of its own", async () => {
  const source = "import os, sys\nprint(os.path.basename(sys.prefix))";
  const folder = makeFolder({
    "plugins.ini":
      "[a]\nisolation = process\npython = one\n[b]\nisolation = process\npython = two/bin/python",
    "plugins/python/a.py": source,
    "plugins/python/b.py": source,
  });
  for (const name of ["one", "two"]) {
    execFileSync("python3", ["-m", "venv", "--without-pip", name], { cwd: folder });
  }
  expect((await runOnce({}, { folder })).said()).toEqual(["one", "two"]);
});

test("a Python without a shared libpython runs its plugins in processes, with one notice", async () => {
  const folder = makeFolder({
    "plugins/python/a.py": "print('a')",
    "plugins/python/b.py": "print('b')",
  });
  // As in a static build, none of the names that a shared library could have leads to a file.
  write(folder, {
    "site/sitecustomize.py": `
import sysconfig
sysconfig.get_config_vars().update(INSTSONAME="libpython.a", LDLIBRARY="libpython.a", LDVERSION="static")`,
  });
  const run = await runOnce({}, { folder, env: { PYTHONPATH: path.join(folder, "site") } });
  expect([run.said(), run.warnings()]).toEqual([
    ["a", "b"],
    [expect.stringMatching(/child processes.*no shared libpython/)],
  ]);
});

test("options that cannot apply get a warning", () => {
  const run = startHost({
    "plugins.ini": "[HOST]\nmemory = 1GB\n[a]\ngroup = some\n[b]\nmemory = 5\npython = other",
    "plugins/lua/a.lua": "",
    "plugins/python/b.py": "",
  });
  expect(run.warnings().map((warning) => warning.split(",")[0])).toEqual([
    "plugins.ini:3: group needs isolation = process",
    "plugins.ini:5: memory is for Lua and JS plugins",
    "plugins.ini:5: python needs isolation = process",
  ]);
});

describe("no child outlives", () => {
  const files = (busy) => ({
    ...INI("timeout = 0"),
    ...native(`plugin::info("busy"); while (${busy === "P"}) pause();`, {
      init: 'plugin_on("P", h); plugin::info(std::to_string(getpid()));',
    }),
    "plugins/python/q.py":
      "import api, os\nprint(os.getpid())\napi.on('q', lambda: (print('busy'), sum(range(10**15))))",
  });

  test.each(["P", "q"])("a host that is killed while %s hangs", async (busy) => {
    const running = launch(files(busy));
    running.type(`send ${busy}`);
    await running.until("busy");
    const pids = running.said().slice(0, 2).map(Number);
    expect(pids.map(isAlive)).toEqual([true, true]);
    running.child.kill("SIGKILL");
    await expect.poll(() => pids.map(isAlive)).toEqual([false, false]);
  });

  test("its plugin", () => {
    const run = startHost(files("none"));
    for (let i = 0; i < 3; i++) ["P", "q"].forEach(run.reload);
    expect(run.said().map(Number).map(isAlive)).toEqual([...Array(6).fill(false), true, true]);
  });
});

test("all that a Python child writes stays in the log, and a neighbour's process is out of reach", async () => {
  const running = launch({
    ...INI("restart = 0"),
    "plugins/p.py": "import ctypes, os\nos.system('echo from a program')\nctypes.string_at(8)",
    "plugins/python/a.py": "import b",
    "plugins/python/b.py": "",
  });
  const run = await running.quit();
  expect(run.said("P")).toEqual(
    expect.arrayContaining(["from a program", expect.stringContaining('p.py", line 3')]),
  );
  expect([run.stderr, run.errors()[1]]).toEqual([
    "",
    expect.stringContaining("runs in another process"),
  ]);
});
