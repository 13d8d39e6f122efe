// Finds the JDK, and has it compile our own Java once, since the package holds no binary.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { cacheFolder, lazy, packageFile, Refusal, stat } from "../../src/adapter.ts";
import type { Launch } from "../process/supervisor.ts";

const OLDEST = 17;
const PATIENCE_MS = 120_000;
const ADVICE = `Java plugins need a JDK, version ${OLDEST} or later: install one (on Debian, default-jdk-headless), and put its java on PATH or set JAVA_HOME`;

/** The flags in these are meant for plugins, and may name a collector, or wait for a debugger. */
export const WITHOUT_USERS_FLAGS = { JDK_JAVA_OPTIONS: undefined, JAVA_TOOL_OPTIONS: undefined };

export interface Jdk {
  readonly java: string;
  readonly version: string;
}

const known = new Map<string, Jdk>();

/** Throws a Refusal that says what to install. */
export function findJdk(): Jdk {
  const { JAVA_HOME: home, PATH: searched } = process.env;
  const java = home ? path.join(home, "bin", "java") : "java";
  const key = `${java} ${searched ?? ""}`;
  const jdk = known.get(key) ?? probe(java);
  known.set(key, jdk);
  return jdk;
}

function run(
  java: string,
  args: readonly string[],
): { error?: Error; status: number | null; output: string } {
  const options = { encoding: "utf8", timeout: PATIENCE_MS, windowsHide: true } as const;
  const { error, status, output } = spawnSync(java, args, {
    ...options,
    env: { ...process.env, ...WITHOUT_USERS_FLAGS },
    stdio: ["ignore", "pipe", "pipe"],
  });
  return error ? { error, status, output: "" } : { status, output: output.join("") };
}

function probe(java: string): Jdk {
  const { error, output } = run(java, ["--list-modules"]);
  const version = /^java\.base@(\S+)/m.exec(output)?.[1];
  const refusal = (flaw: string): Refusal =>
    new Refusal(`${java === "java" ? java : `${java}, from JAVA_HOME,`} ${flaw}. ${ADVICE}`);
  if (error) {
    throw refusal(
      error.message.includes("ENOENT") ? "was not found" : `did not run (${error.message})`,
    );
  }
  if (version === undefined) {
    throw refusal(`is too old, or broken ("${output.split("\n")[0] ?? ""}")`);
  }
  if (Number.parseInt(version) < OLDEST) throw refusal(`has version ${version}`);
  if (!/^jdk\.compiler@/m.test(output)) throw refusal("is a runtime without a compiler");
  return { java, version };
}

function ownSources(): string[] {
  const root = path.dirname(packageFile("package.json"));
  return ["api/java", "hosts/java"].flatMap((folder) =>
    fs
      .readdirSync(path.join(root, folder), { recursive: true, encoding: "utf8" })
      .filter((file) => file.endsWith(".java"))
      .sort()
      .map((file) => path.join(root, folder, file)),
  );
}

function writableCache(): string {
  const folder = cacheFolder();
  fs.mkdirSync(folder, { recursive: true });
  fs.accessSync(folder, fs.constants.W_OK);
  return folder;
}

/** A service may have no home. */
function temporaryFolder(): string {
  const folder = fs.mkdtempSync(path.join(tmpdir(), "plugbus-"));
  process.on("exit", () => {
    fs.rmSync(folder, { recursive: true, force: true });
  });
  return folder;
}

const runtimeFolder = lazy(() => {
  const hash = createHash("sha256");
  for (const file of ownSources()) hash.update(fs.readFileSync(file));
  const name = `java-${hash.digest("hex").slice(0, 16)}`;
  try {
    return path.join(writableCache(), name);
  } catch {
    return path.join(temporaryFolder(), name);
  }
});

/** The folder with the classes of `api/java` and `hosts/java`. */
export function runtimeClasses({ java }: Jdk): string {
  const folder = runtimeFolder();
  if (stat(path.join(folder, "plugbus", "Api.class"))) return folder;
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(path.dirname(folder), { recursive: true });
  const unfinished = fs.mkdtempSync(`${folder}-`);
  try {
    const flags = ["--release", String(OLDEST), "-encoding", "UTF-8", "-XDstringConcat=inline"];
    const javac = ["-m", "jdk.compiler/com.sun.tools.javac.Main", ...flags, "-d", unfinished];
    const { error, status, output } = run(java, [...javac, ...ownSources()]);
    if (status !== 0) {
      throw new Refusal(`the JDK did not compile the host's Java: ${error?.message ?? output}`);
    }
    fs.renameSync(unfinished, folder);
  } catch (error) {
    // Another host may have been quicker.
    if (!stat(folder)) throw error;
  } finally {
    fs.rmSync(unfinished, { recursive: true, force: true });
  }
  return folder;
}

/** How to start one of our main classes. */
export function launchOf(
  main: string,
  flags: readonly string[],
  jars: readonly string[] = [],
): Launch {
  const jdk = findJdk();
  const usesStdio = process.platform === "win32" || Boolean(process.env.PLUGBUS_RELAY);
  // Channel.java says why. The JVM's own messages must then keep out of standard output.
  const channel = usesStdio
    ? [
        "-Dplugbus.stdio=true",
        "-XX:+DisplayVMOutputToStderr",
        "-Xlog:disable",
        "-Xlog:all=warning:stderr",
      ]
    : ["--add-opens=java.base/java.io=ALL-UNNAMED"];
  const classPath = [runtimeClasses(jdk), ...jars].join(path.delimiter);
  const common = ["-XX:-UsePerfData", "-XX:+ExitOnOutOfMemoryError", "-Dfile.encoding=UTF-8"];
  return {
    command: [jdk.java, ...common, ...channel, ...flags, "-cp", classPath, main],
    env: { ...process.env },
    usesStdio,
  };
}
