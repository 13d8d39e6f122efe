// Reads from a package.json which file of a package is its plugin, on this platform.
import { readFileSync, realpathSync } from "node:fs";
import path from "node:path";
import { Refusal } from "../base/errors.ts";
import { contains, stat } from "../base/files.ts";
import { isObject } from "../base/values.ts";

export const PLATFORM = `${process.platform}-${process.arch}`;

/** Undefined for a folder without a package.json that can be read. */
export function packageJsonIn(directory: string): Record<string, unknown> | undefined {
  const file = path.join(directory, "package.json");
  if (!stat(file)?.isFile()) return undefined;
  try {
    const parsed: unknown = JSON.parse(readFileSync(file, "utf8").replace(/^\ufeff/, ""));
    return isObject(parsed) ? parsed : undefined;
  } catch {
    return undefined;
  }
}

export function isPluginPackage(directory: string): boolean {
  return packageJsonIn(directory)?.plugbus !== undefined;
}

/** The nearest package of a plugin around a file, below `top`. */
export function packageAround(file: string, top: string): string | undefined {
  const directory = path.dirname(file);
  if (directory === file || directory === top || !contains(top, directory)) return undefined;
  return isPluginPackage(directory) ? directory : packageAround(directory, top);
}

function pathInside(directory: string, written: unknown): string {
  if (typeof written !== "string" || written === "") {
    throw new Refusal("plugbus.main must be a file, or a map from platforms to files");
  }
  const file = path.resolve(directory, written.replaceAll("\\", "/"));
  const leaves =
    path.win32.isAbsolute(written) ||
    // Also a way out and back in, which depends on what the folder is called.
    path.posix.normalize(written.replaceAll("\\", "/")).split("/")[0] === ".." ||
    !contains(directory, file) ||
    (stat(file) && !contains(realpathSync(directory), realpathSync(file)));
  if (leaves) throw new Refusal(`plugbus.main "${written}" leaves the package's folder`);
  return file;
}

/** Where the file is to be, built or not. Undefined for a folder that is no package of a plugin. */
export function declaredMain(directory: string): string | undefined {
  const field = packageJsonIn(directory)?.plugbus;
  if (field === undefined) return undefined;
  const main = isObject(field) ? field.main : undefined;
  if (!isObject(main)) return pathInside(directory, main);
  const builds = new Map(
    Object.entries(main).map(([platform, file]) => [platform, pathInside(directory, file)]),
  );
  const build = builds.get(PLATFORM);
  if (build !== undefined) return build;
  const others = [...builds.keys()].join(", ") || "none";
  throw new Refusal(`the package has no build for ${PLATFORM}; plugbus.main has ${others}`);
}

/** The same for a file that must be there. */
export function mainOf(directory: string): string | undefined {
  const file = declaredMain(directory);
  if (file === undefined || stat(file)?.isFile()) return file;
  const shown = path.relative(directory, file).replaceAll(path.sep, "/");
  throw new Refusal(`plugbus.main "${shown}" is no file in the package`);
}
