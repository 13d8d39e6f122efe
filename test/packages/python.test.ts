// A Python package's requirements, through the real pip.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { packagesOf } from "../../src/packages/index.ts";
import { inquiry, unmetIn } from "../../src/packages/requirements.ts";
import { launch, plugbus } from "../support/command.ts";
import { makeFolder, write } from "../support/folder.ts";
import { answering, expectRefusal, packageOf, read, startRegistry } from "./support.ts";

const { home, pack } = await startRegistry();

function makeWheel(name, code) {
  const info = `${name}-1.0.dist-info`;
  const cwd = makeFolder({
    [`${name}.py`]: code,
    [`${info}/METADATA`]: `Metadata-Version: 2.1\nName: ${name}\nVersion: 1.0\n`,
    [`${info}/WHEEL`]: "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    [`${info}/RECORD`]: "",
  });
  const wheel = path.join(home, `${name}-1.0-py3-none-any.whl`);
  execFileSync("python3", ["-m", "zipfile", "-c", wheel, `${name}.py`, info], { cwd });
}

const pythonPackage = (name, requirements) =>
  pack(
    packageOf(
      name.toLowerCase(),
      { name, main: "main.py" },
      {
        "main.py": "import api, plugbus_tiny\napi.info(plugbus_tiny.word)",
        "requirements.txt": requirements,
      },
    ),
  );

async function hostWithPython(folder) {
  write(folder, { "plugins.ini": "", "plugins/python/first.py": "" });
  const running = launch({}, { folder });
  await running.until("ready: 1 plugin");
  return running;
}

test("a requirement goes into a new venv, which a running host uses, and check misses it", async () => {
  makeWheel("plugbus_tiny", "word = 'from the wheel'");
  const folder = makeFolder();
  const running = await hostWithPython(folder);
  const dialogue = answering();
  await packagesOf(folder).add(pythonPackage("Snake", "plugbus-tiny>=1"), dialogue);
  expect(dialogue.offers[0].asks[1]).toContain("plugbus-tiny>=1");
  await running.until(/as the venv is new[^]*from the wheel/);
  await running.quit();
  expect(read(folder, ".venv/bin/pip")).toContain(path.join(folder, ".venv/bin/python"));

  const check = () => plugbus(["check", folder]).ended;
  expect((await check()).status).toBe(0);
  fs.rmSync(path.join(folder, ".venv"), { recursive: true });
  expect(await check()).toMatchObject({
    status: 1,
    stdout: expect.stringContaining(
      "requirements.txt is not met: plugbus-tiny>=1 (plugbus-tiny is not installed)",
    ),
  });
}, 120_000);

test("the venv of a running host gains a requirement, and stays as it is if pip fails", async () => {
  makeWheel("plugbus_tiny", "word = 'from the wheel'");
  const folder = makeFolder();
  // It borrows the system's pip, which saves most of the time.
  execFileSync("python3", ["-m", "venv", "--without-pip", "--system-site-packages", ".venv"], {
    cwd: folder,
  });
  const add = (requirement) =>
    packagesOf(folder).add(pythonPackage("Snake", requirement), answering());
  await expectRefusal(
    folder,
    () => add("plugbus-tiny>=2"),
    /pip install failed[^]*plugbus-tiny>=2/,
  );
  const running = await hostWithPython(folder);
  await add("plugbus-tiny");
  await running.until("from the wheel");
});

test("a Python outside the host folder is left alone", async () => {
  const folder = makeFolder({ "plugins.ini": "[HOST]\npython = python3" });
  const add = () => packagesOf(folder).add(pythonPackage("Snake", "plugbus-tiny"), answering());
  await expectRefusal(folder, add, "install these into it yourself: plugbus-tiny");
});

test("a requirement on PYTHONPATH counts as met, also with PYTHONSAFEPATH", () => {
  const PYTHONPATH = makeFolder({ "near-1.0.dist-info/METADATA": "Name: near\nVersion: 1.0\n" });
  const env = { ...process.env, PYTHONPATH, PYTHONSAFEPATH: "1" };
  const output = execFileSync("python3", inquiry(["near==1.0"]), { env, encoding: "utf8" });
  expect(unmetIn(output)).toEqual([]);
});
