// Small Java plugins and jars for tests.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { findJdk } from "../../../hosts/java/jdk.ts";
import { makeFolder, ROOT } from "../../support/folder.ts";

export const FILE = "plugins/java/A.java";

/** The lines of `start` begin at line 2. */
export const plugin = (...lines) =>
  [
    "import java.util.*; import java.util.concurrent.*; import plugbus.Api; public class A { public static void start(Api api) throws Exception {",
    ...lines,
    "}}",
  ].join("\n");

export function tool(name, args, cwd) {
  const main = {
    javac: "jdk.compiler/com.sun.tools.javac.Main",
    jar: "jdk.jartool/sun.tools.jar.Main",
  }[name];
  execFileSync(findJdk().java, ["-XX:TieredStopAtLevel=1", "-m", main, ...args], { cwd });
}

/** Built as the manual says. */
export function jarOf(sources, ...jarFlags) {
  const cwd = makeFolder(sources);
  const api = ["-sourcepath", path.join(ROOT, "api/java"), "-implicit:none"];
  tool("javac", [...api, "-d", "out", ...Object.keys(sources)], cwd);
  tool("jar", ["--create", "--file", "built.jar", ...jarFlags, "-C", "out", "."], cwd);
  return fs.readFileSync(path.join(cwd, "built.jar"));
}
