// `plugbus build`: compiles a native plugin.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import path from "node:path";
import { createAdapters } from "../../../hosts/index.ts";
import { messageOf, unlessRefused } from "../../base/errors.ts";
import { stat } from "../../base/files.ts";
import { HostFolder } from "../../folder/host-folder.ts";
import { declaredMain, packageAround } from "../../folder/package-main.ts";
import { readConfig } from "../../packages/ini-edit.ts";
import { defaultFolder, enclosingHostFolder, packageFolder, shown, ToolError } from "./files.ts";

export const LIBRARY_SUFFIX =
  { win32: ".dll", darwin: ".dylib" }[process.platform as string] ?? ".so";

/** Compiles `source` to `output`, whose folder is free for other files. */
type Recipe = (source: string, output: string, flags: readonly string[]) => void;

/** Runs the first of the compilers that is installed. Its messages go straight to the user. */
function compile(variable: string, usual: readonly string[], args: readonly string[]): void {
  const chosen = process.env[variable];
  const compilers = chosen ? [chosen] : usual;
  for (const compiler of compilers) {
    // It may be a command with arguments, as in "ccache cc".
    const [command = "", ...own] = stat(compiler) ? [compiler] : compiler.split(/\s+/);
    const { error, status } = spawnSync(command, [...own, ...args], { stdio: "inherit" });
    if (error) continue;
    if (status !== 0) throw new ToolError(`${compiler} failed, and the library is as it was`);
    return;
  }
  throw new ToolError(
    `no compiler was found (tried ${compilers.join(", ")}); install one, or set ${variable}`,
  );
}

/** MinGW's runtime goes into the DLL, which then needs nothing on PATH. Other libraries may not. */
function standAlone(flags: readonly string[]): string[] {
  const runtime = flags.filter((flag) => /^-l(pthread|winpthread|stdc\+\+)$/.test(flag));
  const others = flags.filter((flag) => !runtime.includes(flag));
  const dynamic = others.length > 0 && !others.includes("-static");
  return [
    "-static",
    ...(dynamic ? ["-Wl,-Bdynamic", ...others, "-Wl,-Bstatic"] : others),
    ...runtime,
  ];
}

function cFamily(
  variable: string,
  compilers: readonly string[],
  language: readonly string[],
): Recipe {
  const portable = ["-O2", "-g", "-Wall", "-Wextra", "-shared", `-I${packageFolder("api")}`];
  const posix = ["-fPIC", "-pthread", "-lm"];
  // A missing symbol is better found now than by the host.
  const linux = process.platform === "linux" ? ["-Wl,-z,defs", "-Wl,-rpath,$ORIGIN"] : [];
  return (source, output, flags) => {
    compile(variable, compilers, [
      ...language,
      ...portable,
      source,
      "-o",
      output,
      ...(process.platform === "win32" ? standAlone(flags) : [...flags, ...posix, ...linux]),
    ]);
  };
}

const rust: Recipe = (source, output, flags) => {
  const binding = path.join(path.dirname(output), "libplugbus.rlib");
  const crate = path.parse(source).name.replace(/\W/g, "_");
  const rustc = (name: string, type: string, ...args: string[]): void => {
    compile(
      "RUSTC",
      ["rustc"],
      ["--edition=2021", "-O", `--crate-name=${name}`, `--crate-type=${type}`, ...args],
    );
  };
  rustc("plugbus", "rlib", path.join(packageFolder("api"), "rust/src/lib.rs"), "-o", binding);
  rustc(
    `plugin_${crate}`,
    "cdylib",
    "-Cstrip=debuginfo",
    `--extern=plugbus=${binding}`,
    source,
    "-o",
    output,
    ...flags,
  );
};

function recipeFor(source: string): Recipe {
  const extension = path.extname(source).toLowerCase();
  if (extension === ".rs") return rust;
  if (extension === ".c") return cFamily("CC", ["cc", "gcc", "clang"], []);
  if ([".cpp", ".cc", ".cxx"].includes(extension)) {
    return cFamily("CXX", ["c++", "g++", "clang++"], ["-std=c++20"]);
  }
  throw new ToolError(`${shown(source)} is no .c, .cpp or .rs file; scripts need no building`);
}

/** The values of [PLUGINS]. Undefined if plugins.ini is broken, which is for `check` to say. */
function referencesIn(folder: HostFolder): string[] | undefined {
  try {
    return readConfig(folder).listings.map(({ reference }) => reference);
  } catch {
    return undefined;
  }
}

/** In plugins/ itself, unless plugins.ini looks for it beside its source. */
function libraryFor(source: string, folder: HostFolder): string {
  const withoutSuffix = (file: string): string => file.replace(/\.\w+$/, "");
  const isListedThere = referencesIn(folder)?.some(
    (each) =>
      path.join(folder.plugins, withoutSuffix(each).replaceAll("\\", "/")) ===
      withoutSuffix(source),
  );
  const directory = isListedThere ? path.dirname(source) : folder.plugins;
  return path.join(directory, path.parse(source).name + LIBRARY_SUFFIX);
}

/** Compiles one file into its package, or plugins/ of its host folder or the working directory. */
export function build(
  file: string,
  flags: readonly string[],
  { mentionListing = true } = {},
): void {
  const source = path.resolve(file);
  if (!stat(source)?.isFile()) throw new ToolError(`${shown(source)} does not exist`);
  const recipe = recipeFor(source);
  const home = packageAround(source, path.parse(source).root);
  const packaged = home && declaredMain(home);
  if (packaged && !packaged.endsWith(LIBRARY_SUFFIX)) {
    throw new ToolError(`the package's plugbus.main is no ${LIBRARY_SUFFIX} file`);
  }
  const root = home ?? enclosingHostFolder(path.dirname(source)) ?? defaultFolder();
  const { name } = path.parse(source);
  const folder = new HostFolder(root, createAdapters());
  const library = packaged ?? libraryFor(source, folder);
  mkdirSync(path.dirname(library), { recursive: true });
  // Elsewhere first, so that a running host sees the whole library or none of it.
  const work = mkdtempSync(path.join(root, ".plugbus-build-"));
  try {
    const output = path.join(work, path.basename(library));
    recipe(shown(source).replace(/^-/, "./-"), output, flags);
    renameSync(output, library);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  console.log(`built ${shown(library)}`);
  const isThis = (reference: string): boolean =>
    unlessRefused(() => folder.locate(reference))?.entry === library;
  if (mentionListing && !packaged && referencesIn(folder)?.some(isThis) === false) {
    console.log(
      `to have it load, add this under [PLUGINS] in plugins.ini: ${name} = ${path.basename(library)}`,
    );
  }
}

/** Builds a source that `new` has just made, and says how to do that again. */
export function buildNew(source: string): void {
  const again = `plugbus build ${shown(source)}`;
  try {
    build(source, [], { mentionListing: false });
  } catch (error) {
    throw new ToolError(`it is not built: ${messageOf(error)}; then: ${again}`, { cause: error });
  }
  console.log(`after each edit: ${again}`);
}
