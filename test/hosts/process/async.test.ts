// The host goes on while an isolated plugin works on an async call.
import fs from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createHost } from "../../../src/embed/index.ts";
import { LIBRARY, makeFolder } from "../../support/folder.ts";
import { cPlugin } from "../../support/native.ts";

/** `busy` says so, and then blocks without a word to the host until the file "go" exists. */
const SOURCES = {
  "a.c": cPlugin({
    top: `#include <stdio.h>
      event_handler(busy) {
        const char* go = plugin_config("go", "");
        plugin_send("busy", "");
        while (!fopen(go, "r"));
        plugin_result_text("done");
      }
      event_handler(echo) { plugin_result(payload); }`,
    init: 'plugin_hook("busy", busy); plugin_hook("echo", echo);',
  }),
  "a.py": `
import api, asyncio, os
@api.hook("busy")
async def busy():
    await asyncio.sleep(0.001)
    go = api.config("go")
    api.send("busy")
    while not os.path.exists(go): pass
    return "done"
api.hook("echo", lambda *args: args)`,
};

function twoOf(file, options = {}) {
  const folder = makeFolder({ [`plugins/${file}`]: SOURCES[file] });
  const go = path.join(folder, "go");
  const settings = { file: file.replace(".c", LIBRARY), isolation: "process", config: { go } };
  const errors = [];
  const host = createHost({
    folder,
    plugins: { A: { ...settings, ...options }, B: { ...settings, ...options } },
    level: "ERROR",
    log: ({ message }) => errors.push(message),
  });
  onTestFinished(() => host.close());
  const busy = [];
  host.on("busy", () => busy.push(host.caller()));
  const bothBusy = () => vi.waitUntil(() => busy.length === 2, { timeout: 20_000, interval: 5 });
  return { host, errors, bothBusy, release: () => fs.writeFileSync(go, "") };
}

describe.each([
  ["a.c", ""],
  ["a.c", "1"],
  ["a.py", ""],
])("%s, with PLUGBUS_RELAY=%s", (file, relay) => {
  test("two plugins work at once, and later calls wait their turn", async () => {
    vi.stubEnv("PLUGBUS_RELAY", relay);
    onTestFinished(() => vi.unstubAllEnvs());
    const { host, errors, bothBusy, release } = twoOf(file, { timeout: "30s" });
    const first = host.collectAsync("busy");
    await bothBusy();
    const large = "é".repeat(2 ** 20);
    const second = host.filterAsync("echo", large);
    release();
    expect(host.filter("echo", 1)).toEqual([[1]]);
    expect((await first).map(({ value }) => value)).toEqual(["done", "done"]);
    expect([(await second)[0][0] === large, errors]).toEqual([true, []]);
  });
});

describe.each(Object.keys(SOURCES))("%s", (file) => {
  test("a call that hangs ends at the timeout", async () => {
    const { host } = twoOf(file, { timeout: "300ms" });
    const answers = await host.collectAsync("busy");
    expect(answers.map(({ error }) => error)).toEqual(
      Array(2).fill(expect.stringContaining("timed out")),
    );
  });
});
