import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { launch } from "../support/command.ts";
import { makeFolder, write } from "../support/folder.ts";
import { startHost } from "../support/host.ts";

test.each([
  ["js/a/index.js", 'api.provide("read", (...args) => api.resource(...args));'],
  ["lua/a/init.lua", 'api.provide("read", function(...) return api.resource(...) end)'],
])("%s reads the files of its own folder, and no others", (file, source) => {
  const own = `plugins/${path.dirname(file)}`;
  const folder = makeFolder({
    [`plugins/${file}`]: source,
    [`${own}/texts/größe.txt`]: "\ufeffGröße\r\n",
    [`${own}/logo.bin`]: Buffer.from([0, 255]),
    [`${own}/huge.bin`]: "",
    [`${own}-other/secret.txt`]: "secret",
  });
  fs.truncateSync(path.join(folder, own, "huge.bin"), 2 ** 24 + 1);
  fs.symlinkSync(path.join(folder, `${own}-other`), path.join(folder, own, "link"));
  const run = startHost({}, { folder });
  const read = (...args) => run.ask("call", "read", ...args);
  expect([read("texts\\größe.txt"), read("./logo.bin", { bytes: true })]).toEqual([
    "Größe\r\n",
    Uint8Array.of(0, 255),
  ]);
  const absolute = path.join(folder, `${own}-other/secret.txt`);
  for (const outside of ["../a-other/secret.txt", "../absent", "link/secret.txt", absolute]) {
    expect(() => read(outside)).toThrow(/:1: .*is outside the plugin's own folder/);
  }
  for (const absent of ["absent", "texts", "a\0b"]) {
    expect(() => read(absent)).toThrow(`is no file in ${own}`);
  }
  expect(() => read("huge.bin", true)).toThrow("over the limit of 16 MiB");
  expect(() => read("logo.bin")).toThrow(/logo.bin.*bytes/);
});

test("a plugin loads again when a file that it has asked for comes or changes", async () => {
  const running = launch({ "plugins/js/a/index.js": 'console.log(api.resource("page.html"));' });
  await running.until("ready");
  for (const text of ["first page", "second page"]) {
    write(running.folder, { "plugins/js/a/page.html": text });
    await running.until(text);
  }
  expect((await running.quit()).said()).toEqual(["first page", "second page"]);
});
