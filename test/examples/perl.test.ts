import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { launch, runOnce } from "../support/command.ts";
import { ROOT, write } from "../support/folder.ts";

/** In CI nothing is skipped. */
const skipped = !process.env.CI && spawnSync("perl", ["-MJSON::PP", "-e", "1"]).status !== 0;
if (skipped) console.warn("The tests of the Perl example are skipped: no perl with JSON::PP");

const PLUGIN = "plugins/words.pl";
const read = (file) => fs.readFileSync(path.join(ROOT, "examples/perl", file), "utf8");
const source = read(PLUGIN);
const files = { "plugins.ini": read("plugins.ini"), [PLUGIN]: source };
const locate = (code) =>
  `${PLUGIN}:${source.split("\n").findIndex((line) => line.includes(code)) + 1}`;

describe.skipIf(skipped)("the Perl example", () => {
  test("counts Unicode words, and hears its own event meanwhile", async () => {
    const host = launch(files);
    host.type("send say Über den Fluss, über den Berg, über Nacht", "send say ÜBER 世界");
    host.type("call words.top 2");
    await host.until('[{"count":4,"word":"über"},{"count":2,"word":"den"}]');
    await host.until("new: über den fluss berg nacht\nnew: 世界\n");
    const { status, stdout } = await host.quit();
    expect(status).toBe(0);
    expect(stdout).not.toMatch(/WARN|ERROR/);
  });

  test("takes and gives data", async () => {
    const lua = `api.on("go", function()
      api.send("say", { text = "été, Été, hiver" })
      local top = api.call("words.top", 1)
      api.info(#top .. " " .. top[1].word .. " " .. top[1].count)
    end)`;
    const host = launch({ ...files, "plugins/lua/ask.lua": lua });
    host.type("send go");
    await host.until("1 été 2");
  });

  test("names the line of its own error, and runs on", async () => {
    const host = launch(files);
    host.type('call words.top "many"');
    await host.until(`${locate("die 'the limit")}: the limit must be a whole number`);
    host.type("send say still here");
    await host.until("new: still here");
  });

  test("names the line of a request that is refused", async () => {
    const edited = source.replace("request('store'", "request('keep'");
    const { errors } = await runOnce({ ...files, [PLUGIN]: edited }, { lines: ["send say hi"] });
    expect(errors()).toEqual([
      expect.stringContaining(`${locate("request('store'")}: there is no operation "keep"`),
    ]);
  });

  test("keeps its counts over a good edit, and outlasts a bad one", async () => {
    const host = launch(files);
    host.type("send say one");
    await host.until("new: one");
    write(host.folder, { [PLUGIN]: source.replace("new: ", "fresh: ") });
    await host.until("Words is reloaded");
    write(host.folder, { [PLUGIN]: `${source}}` });
    await host.until("Words was not reloaded");
    host.type("send say one two");
    await host.until("fresh: two");
  });
});
