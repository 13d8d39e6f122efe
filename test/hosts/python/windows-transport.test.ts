// Runs an isolated plugin over the transport that pythonia takes on Windows.
import path from "node:path";
import { expect, test } from "vitest";
import { launch } from "../../support/command.ts";
import { makeFolder } from "../../support/folder.ts";

const FORCE = `
  const Module = require("node:module");
  const load = Module._load;
  Module._load = (name, ...rest) => load(name === "./IpcPipeCom" ? "./StdioCom" : name, ...rest);`;

test("long and accented text arrives whole, and nothing else gets into the channel", async () => {
  const folder = makeFolder({
    "force.cjs": FORCE,
    "plugins.ini": "[a]\nisolation = process",
    "plugins/python/a.py": `
import api, os, sys, threading
print("channel" if os.path.samefile("/dev/stderr", "/dev/stdout") else "ipc", "café")
api.provide("double", lambda text: text * 2)
@api.on("disturb")
def disturb():
    os.write(2, b"no newline, ")
    os.system("cat; echo from a child >&2")
    threading.Thread(target=print, args=["from a thread"]).start()`,
    "plugins/lua/b.lua": `
      local text = ("é🌍x"):rep(50000)
      print(api.call("double", text) == text .. text)
      api.send("disturb")`,
  });
  const env = {
    NODE_OPTIONS: `--require ${path.join(folder, "force.cjs")}`,
    PYTHONIOENCODING: "cp1252",
  };
  const running = launch({}, { folder, env });
  await running.until("from a thread");
  const run = await running.quit();
  expect([run.said().sort(), run.errors(), run.stderr]).toEqual([
    ["channel café", "from a thread", "no newline, from a child", "true"],
    [],
    "",
  ]);
});
