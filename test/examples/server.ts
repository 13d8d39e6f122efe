// Runs an example's server.js for all the tests of a file, in a copy of its folder.
import { spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { afterAll, beforeAll, expect, vi } from "vitest";
import { makeFolder, ROOT } from "../support/folder.ts";

export function serveExample(name, prepare = () => {}) {
  const example = {
    cwd: makeFolder({ "package.json": '{ "type": "module" }' }, afterAll),
    log: "",
  };
  const { cwd } = example;
  beforeAll(async () => {
    fs.cpSync(path.join(ROOT, "examples", name), cwd, { recursive: true });
    fs.mkdirSync(path.join(cwd, "node_modules"));
    fs.symlinkSync(ROOT, path.join(cwd, "node_modules/plugbus"));
    prepare(cwd);
    const env = { ...process.env, PORT: "0" };
    example.server = spawn(process.execPath, ["server.js"], { cwd, env });
    example.server.stderr.on("data", (chunk) => (example.log += chunk));
    const address = () => /http:\S+/.exec(example.log) ?? expect.unreachable(example.log);
    const [url] = await vi.waitFor(address, 30_000);
    example.ask = async (where, body = undefined, method = body ? "POST" : "GET") => {
      const response = await fetch(url + where, { method, body });
      return [response.status, await response.json()];
    };
    return () => example.server.kill("SIGKILL");
  });
  return example;
}
