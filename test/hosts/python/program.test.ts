// What embedded Python does to the process around it.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { launch } from "../../support/command.ts";
import { makeFolder, ROOT } from "../../support/folder.ts";
import { runProgram, scripts, startPython } from "./support.ts";

test("a plugin and its children get an empty input, and the console keeps its lines", async () => {
  const running = launch(
    scripts({
      "a.py": `
import api, multiprocessing, os, subprocess, sys
CHECK = 'test -z "$(cat)" && test /dev/stdin -ef /dev/null'
def check(): os.execvp("sh", ["sh", "-c", CHECK])
def in_process(method):
    child = multiprocessing.get_context(method).Process(target=check)
    child.start(); child.join()
    return child.exitcode
@api.on("ready")
def begin():
    print(
        subprocess.call(CHECK, shell=True), os.system(CHECK), os.popen(CHECK).close() or 0,
        os.waitpid(os.posix_spawnp("sh", ["sh", "-c", CHECK], os.environ), 0)[1],
        in_process("fork"), in_process("spawn"), repr(sys.stdin.read()),
        subprocess.run("cat", input="given", text=True, capture_output=True).stdout)`,
    }),
  );
  const run = await running.quit();
  expect([run.said(), run.status]).toEqual([["0 0 0 0 0 0 '' given"], 0]);
});

test.runIf(process.platform === "linux")(
  "a program keeps its signals, locale and environment, and has its descriptors back",
  () => {
    const files = scripts({
      "a.py": `
import signal
signal.signal(signal.SIGTERM, lambda *_: print("taken"))
signal.signal(signal.SIGINT, signal.SIG_IGN)
with open(__file__ + "é", "w") as file: print(file.encoding.lower())`,
    });
    const body = `
      import fs from "node:fs";
      import koffi from "koffi";
      const setlocale = koffi.load(null).func("const char *setlocale(int, const char *)");
      const read = (file, pattern) => fs.readFileSync("/proc/self/" + file, "utf8").match(pattern);
      const state = () => JSON.stringify([
        read("status", /Sig(Ign|Cgt).*/g), [0, 1, 2].map((n) => read("fdinfo/" + n, /flags.*/)),
        setlocale(6, null), process.env,
      ]);
      process.once("SIGINT", () => {}).removeAllListeners("SIGINT");
      (await import("node:child_process")).spawnSync("true");
      await start((options) => createHost({ ...options, discover: false })).close();
      console.log("before");
      const before = state();
      await start().close();
      console.log(state() === before || before + state());
      start();
      process.kill(process.pid, "SIGTERM");
      setInterval(() => {}, 1000);`;
    const { stdout, signal } = runProgram(files, body, { env: { PATH: process.env.PATH } });
    const loaded = [expect.stringContaining("SIGTERM, but that signal is the program's"), "utf-8"];
    expect([stdout.trim().split("\n"), signal]).toEqual([
      ["before", ...loaded, "true", ...loaded],
      "SIGTERM",
    ]);
  },
);

test("a second copy of plugbus runs its Python plugins in child processes", () => {
  const copy = makeFolder();
  for (const part of ["package.json", "dist", "hosts", "api", "node_modules/koffi"]) {
    fs.cpSync(path.join(ROOT, part), path.join(copy, part), { recursive: true });
  }
  for (const name of fs.readdirSync(path.join(ROOT, "node_modules"))) {
    if (name === "koffi") continue;
    fs.symlinkSync(path.join(ROOT, "node_modules", name), path.join(copy, "node_modules", name));
  }
  const { stdout, status } = runProgram(
    scripts({ "a.py": "import api\napi.provide('f', lambda n: n + 1)" }),
    `const other = await import(${JSON.stringify(path.join(copy, "dist/src/embed/index.js"))});
     const hosts = [start(), start(other.createHost)];
     console.log(hosts.map((host) => host.call("f", 1)).join());
     for (const host of hosts) await host.close();`,
  );
  expect([stdout, status]).toEqual([expect.stringMatching(/holds another Python\n2,2\n$/), 0]);
});

test("a program that listens to SIGURG keeps it", () => {
  const { stdout } = runProgram(
    scripts({ "a.py": "" }),
    `const host = (process.on("SIGURG", () => host.close().then(() => console.log("heard"))), start());
     process.kill(process.pid, "SIGURG");`,
  );
  expect(stdout).toMatch(/child processes.*listens to SIGURG\nheard\n$/);
});

test.each(["", "process.exit()"])("a program ends well while threads and pools run: %j", (end) => {
  const files = scripts({
    "a.py": `
import api, atexit, threading, time
from concurrent.futures import ProcessPoolExecutor
atexit.register(api.info, "bye")
def chatter():
    while True: api.debug("still here")
@api.on("ready")
def begin():
    global pool
    pool = ProcessPoolExecutor(1)
    pool.submit(abs, 1).result()
    api.on_unload(pool.shutdown)
    threading.Thread(target=chatter, daemon=True).start()`,
  });
  const { status, stdout, stderr } = runProgram(
    files,
    `const host = start(); ${end || "await host.close()"}`,
  );
  expect([status, stdout, stderr]).toEqual([0, "bye\n", ""]);
});

test("ssl finds the certificates that its interpreter finds by itself", () => {
  const source =
    "import ssl\nprint(ssl.get_default_verify_paths(), ssl.create_default_context().cert_store_stats())";
  const env = { PATH: process.env.PATH };
  const alone = execFileSync("python3", ["-c", source], { encoding: "utf8", env });
  expect(runProgram(scripts({ "a.py": source }), "await start().close()", { env }).stdout).toBe(
    alone,
  );
});

const server = (rest) => `
import api, http.server, threading
server = http.server.HTTPServer(("127.0.0.1", int(api.load("port") or 0)), None)
api.store("port", server.server_port)
${rest}`;

test("a thread that outlives its version is named before the next one starts", () => {
  const run = startPython({
    "a.py": server(
      "threading.Thread(target=server.serve_forever, name='web', daemon=True).start()",
    ),
  });
  run.reload("a");
  expect([run.warnings(), run.errors()[0]]).toEqual([
    [expect.stringMatching(/old version of a.py .* thread "web".* on_unload.* isolation/)],
    expect.stringContaining("Address already in use"),
  ]);
});

test.each([
  "def handler(): pass",
  "threading.Thread(target=server.serve_forever, args=[0.01]).start()\napi.on_unload(server.shutdown)",
])("a port is free for the next version after %j", (rest) => {
  const run = startPython({ "a.py": server(rest) });
  run.reload("a");
  expect([run.warnings(), run.errors()]).toEqual([[], []]);
});
