// Loads isolated-vm's addon so that it cannot end the process: not beside another copy, nor at exit.
import { rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import path from "node:path";
import { runInNewContext } from "node:vm";
import { stat } from "../../src/adapter.ts";
import { Elf } from "../shared/elf.ts";

/** `entry` is the package's main file. Major 5 has one place for the addon, and later ones look. */
function addonOf(entry: string): string {
  const compiled = path.join(path.dirname(entry), "out/isolated_vm.node");
  if (stat(compiled)) return compiled;
  const finder = createRequire(entry)("node-gyp-build") as { path(folder: string): string };
  return finder.path(path.dirname(entry));
}

/**
 * Two copies of the addon in one process share their unique symbols, and abort. The program may load
 * its own at any time, so ours goes without them.
 */
function loadPrivateCopy(entry: string): unknown {
  const addon = addonOf(entry);
  const bytes = Elf.readMapped(addon)?.withoutUniqueSymbols();
  if (!bytes) return undefined;
  // The first may forbid running code, and the second writing.
  for (const folder of [tmpdir(), path.dirname(addon)]) {
    const copy = path.join(
      folder,
      `.plugbus-${process.pid}-${crypto.randomUUID()}-isolated-vm.node`,
    );
    try {
      writeFileSync(copy, bytes, { flag: "wx", mode: 0o700 });
      const module = { exports: {} as { ivm?: unknown } };
      process.dlopen(module, copy);
      return module.exports.ivm;
    } catch {
      // The original says what is wrong with it, or works.
    } finally {
      if (stat(copy)) rmSync(copy);
    }
  }
  return undefined;
}

/** The program's own isolated-vm, if it has loaded one. */
function loadedCopy({ cache }: NodeJS.Require): unknown {
  return Object.values(cache)
    .filter((module) => module?.filename.endsWith(".node"))
    .map((module) => (module?.exports as { ivm?: unknown } | undefined)?.ivm)
    .find(Boolean);
}

/**
 * When a program ends by itself, Node tears isolated-vm down before V8. A collection between the two
 * that finds a dead handle aborts, so the dead ones go first.
 */
function collectBeforeTeardown(): void {
  process.once("beforeExit", () => {
    process.once("exit", () => {
      process.getBuiltinModule("node:v8").setFlagsFromString("--expose-gc");
      (runInNewContext("gc") as () => void)();
    });
  });
}

export function loadAddon(require: NodeJS.Require, packageName: string): unknown {
  const privateCopy = process.platform === "linux" && loadPrivateCopy(require.resolve(packageName));
  const addon: unknown = privateCopy || (loadedCopy(require) ?? require(packageName));
  collectBeforeTeardown();
  return addon;
}
