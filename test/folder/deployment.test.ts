import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createHost } from "../../src/embed/index.ts";
import { makeFolder, write } from "../support/folder.ts";
import { transcript } from "../support/transcript.ts";

const release = (version) => ({
  "plugins.ini": "",
  "plugins/lua/changes/init.lua": 'print(require("version"))',
  "plugins/lua/changes/version.lua": `return "version ${version}"`,
  "plugins/lua/stays.lua": 'print("stays")',
});

function link(target, file) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.symlinkSync(target, `${file}.next`);
  fs.renameSync(`${file}.next`, file);
}

const swap = (part) => (host, next) => {
  if (!fs.existsSync(host)) return fs.renameSync(next, host);
  fs.renameSync(path.join(host, part), `${next}-old`);
  fs.renameSync(path.join(next, part), path.join(host, part));
};

/** Each puts the release in the folder `next` into the folder `host`, which is missing at first. */
const DEPLOYMENTS = {
  "swaps plugins/": swap("plugins"),
  "swaps a language's folder": swap("plugins/lua"),
  "swaps a plugin's folder": swap("plugins/lua/changes"),
  "swaps the host folder": swap("."),
  "deletes and copies"(host, next) {
    fs.rmSync(host, { recursive: true, force: true });
    fs.cpSync(next, host, { recursive: true });
  },
  "turns a link to the host folder": (host, next) => link(next, host),
  "turns a link to plugins/": (host, next) => link(`${next}/plugins`, `${host}/plugins`),
  "turns a link that other links lead through, as Kubernetes does"(host, next) {
    link(next, `${host}/..data`);
    if (!fs.existsSync(`${host}/plugins`)) link("..data/plugins", `${host}/plugins`);
  },
};

test.each(Object.keys(DEPLOYMENTS))(
  "after a deployment that %s, what differs reloads, and watching goes on",
  async (way) => {
    const base = makeFolder();
    const folder = path.join(base, "host");
    const deploy = (version) => {
      write(path.join(base, `${version}`), release(version));
      DEPLOYMENTS[way](folder, path.join(base, `${version}`));
    };
    deploy(1);
    const records = [];
    const { said, errors, warnings } = transcript(records);
    onTestFinished(createHost({ folder, log: (record) => records.push(record) }).close);
    for (const version of [2, 3]) {
      deploy(version);
      await expect.poll(said).toContain(`version ${version}`);
    }
    write(folder, { "plugins/lua/changes/version.lua": 'return "edited"' });
    await expect.poll(said).toContain("edited");
    expect(said()).toEqual(["version 1", "stays", "version 2", "version 3", "edited"]);
    expect([...errors(), ...warnings()]).toEqual([]);
  },
);
