import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { launch, plugbus, runOnce } from "../../support/command.ts";
import { makeFolder, write } from "../../support/folder.ts";
import { hasJava } from "../../support/java.ts";
import { FILE, plugin, tool } from "./support.ts";

const isAlive = (pid) => {
  try {
    return process.kill(pid, 0) && !/\) Z/.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
};

test.each([
  ["no java", undefined, "was not found"],
  ["a runtime", "echo java.base@21.0.1", "is a runtime without a compiler"],
  ["an old JDK", "echo java.base@11.0.2; echo jdk.compiler@11.0.2", "has version 11.0.2"],
  ["Java 8", "echo 'Unrecognized option' >&2; exit 1", "is too old, or broken"],
])("with %s, Java plugins say what to install, and the others run", async (_, script, flaw) => {
  const home = makeFolder(script ? { "bin/java": `#!/bin/sh\n${script}` } : {});
  if (script) fs.chmodSync(path.join(home, "bin/java"), 0o755);
  const files = { [FILE]: plugin(), "plugins/lua/b.lua": 'api.info("runs")' };
  const run = await runOnce(files, { env: { JAVA_HOME: home } });
  expect([run.said(), run.errors()]).toEqual([
    ["runs"],
    [expect.stringMatching(`from JAVA_HOME, ${flaw}.* need a JDK, version 17 or later`)],
  ]);
});

describe.runIf(hasJava)("with a JDK", () => {
  test(
    "init, new, check and run work, even where no cache can be written",
    { timeout: 180_000 },
    async () => {
      const cwd = makeFolder();
      const command = async (...args) => plugbus(args, { cwd }).ended;
      await command("init");
      expect((await command("new", "java", "my-first")).stdout).toContain(
        "plugins/java/my-first.java",
      );
      const settings = JSON.parse(fs.readFileSync(path.join(cwd, ".vscode/settings.json"), "utf8"));
      const sourcePath = settings["java.project.sourcePaths"].join(path.delimiter);
      const strict = ["-Xlint:all", "-Werror", "-sourcepath", sourcePath];
      tool("javac", [...strict, "-d", makeFolder(), "plugins/java/my-first.java"], cwd);

      const temporary = makeFolder();
      const env = { XDG_CACHE_HOME: path.join(cwd, "plugins.ini"), TMPDIR: temporary };
      const run = await runOnce({}, { folder: cwd, env, lines: ["send greet you"] });
      expect([run.said("my-first.java").at(-1), fs.readdirSync(temporary)]).toEqual([
        "hello, you",
        [],
      ]);

      write(cwd, {
        [FILE]: plugin("", "int x = 1.5;"),
        "plugins/java/_Unused.java": "class _Unused {}",
      });
      const { status, stdout } = await command("check");
      expect([status, stdout]).toEqual([1, expect.stringMatching(/ok +java: JDK \d+/)]);
      expect(stdout).toMatch(
        /problem +A.java: plugins\/java\/A.java:3: .*\nok +my-first.java[^]*1 problem/,
      );
    },
  );

  test.runIf(process.platform === "linux")(
    "no JVM outlives a killed host, even a busy one",
    async () => {
      const run = launch({
        "plugins.ini": "[HOST]\ntimeout = 0",
        [FILE]: plugin('api.on("x", (n, p) -> { api.info("spins"); for (;;); });'),
      });
      await run.until("ready");
      const tasks = `/proc/${run.child.pid}/task`;
      const children = fs
        .readdirSync(tasks)
        .flatMap(
          (task) => fs.readFileSync(`${tasks}/${task}/children`, "utf8").match(/\d+/g) ?? [],
        );
      expect(children).toHaveLength(2);
      run.type("send x");
      await run.until("spins");
      run.child.kill("SIGKILL");
      await expect.poll(() => children.map(Number).filter(isAlive)).toEqual([]);
    },
  );
});
