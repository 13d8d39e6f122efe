// The adapter for Java. Each plugin has a JVM, whose side of the protocol is in plugbus/host/.
import path from "node:path";
import type { Adapter, PluginInstance, PluginSource, Sources } from "../../src/adapter.ts";
import { prepareInChild } from "../process/instance.ts";
import { type Classes, compile } from "./compiler.ts";
import { Jars } from "./jars.ts";
import { findJdk, launchOf, runtimeClasses } from "./jdk.ts";

/** How long a JVM may be past its timeout. Halfway, Stopwatch.java names the line that hangs. */
const GRACE_MS = 1000;
const FLAGS = ["-Djava.util.logging.config.class=plugbus.host.Logging"];

/** What a version was made of, so that it can start again whatever has become of its files. */
const builds = new WeakMap<Sources, { jars: string[]; classes: Classes | undefined }>();

/** A helper is compiled with the plugins that use it. */
const HELPER: PluginInstance = { start: () => undefined, dispose: () => undefined };

/** A plugin that is a jar comes first. */
function jarsFor({ file, sources }: PluginSource, home: string): string[] {
  sources.watchList(home, ".jar");
  const others = sources.list(home, ".jar").filter((jar) => !sources.isEntry(jar));
  return isJar(file) ? [file, ...others] : others;
}

function isJar(file: string): boolean {
  return path.extname(file).toLowerCase() === ".jar";
}

export const javaAdapter: Adapter = {
  language: "java",
  extensions: [".java", ".jar"],
  sandboxed: false,
  hasOwnProcess: true,
  scripts: {
    entryFiles: ["Main.java"],
    ignored: /\.jar$|^(module|package)-info\.java$/i,
    testImport: /^import (static )?org\.(junit|testng)\./m,
  },

  describeEngine: () => `JDK ${findJdk().version}`,

  prepare(source) {
    const { file, folder, sources, options } = source;
    if (!sources.isEntry(file)) return HELPER;
    // First, so that an edit has it tried again if there is no JDK yet.
    sources.exists(file);
    const runtime = runtimeClasses(findJdk());
    const home = sources.linkedHome[0] ?? path.dirname(file);
    const build = builds.get(sources) ?? { jars: jarsFor(source, home), classes: undefined };
    const jars = new Jars(build.jars, source);
    try {
      const homes = [...new Set([home, folder.scriptFolder(this)])];
      build.classes ??= isJar(file) ? [] : compile(source, homes, [runtime, ...jars.paths]);
      builds.set(sources, build);
      const jar = isJar(file) ? jars.paths[0] : undefined;
      return prepareInChild(source, {
        ...launchOf("plugbus.host.Plugin", FLAGS, jars.paths),
        isSandbox: false,
        grace: GRACE_MS,
        prepare: [
          {
            file: folder.display(file),
            home,
            timeout: options.timeout,
            classes: build.classes,
            jar,
          },
        ],
        cleanUp: jars.remove.bind(jars),
      });
    } catch (error) {
      jars.remove();
      throw error;
    }
  },
};
