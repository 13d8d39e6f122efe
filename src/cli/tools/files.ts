// How the tools find and create files.
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { stat } from "../../base/files.ts";
import { packageFile } from "../../base/lazy.ts";

/** A tool cannot do what was asked, and says why. */
export class ToolError extends Error {}

export function packageFolder(name: string): string {
  return path.join(path.dirname(packageFile("package.json")), name);
}

export function isHostFolder(directory: string): boolean {
  return ["plugins.ini", "plugins"].some((name) => stat(path.join(directory, name)));
}

/** The host folder that a directory is, or is in. */
export function enclosingHostFolder(directory: string): string | undefined {
  if (isHostFolder(directory)) return directory;
  for (let inner = directory; inner !== path.dirname(inner); inner = path.dirname(inner)) {
    const outer = path.dirname(inner);
    // Further up, a folder called plugins may be anybody's.
    if (path.basename(inner) === "plugins" || stat(path.join(outer, "plugins.ini"))) return outer;
  }
  return undefined;
}

/** For a command that is given no folder. */
export function defaultFolder(): string {
  return enclosingHostFolder(process.cwd()) ?? process.cwd();
}

/** The same, for a tool that must not write anywhere but in a host folder. */
export function requireHostFolder(): string {
  const root = enclosingHostFolder(process.cwd());
  if (root !== undefined) return root;
  throw new ToolError("this is no host folder; make one with: plugbus init");
}

/** False if something is there already, which is left alone. */
export function createFile(file: string, content: string | Buffer): boolean {
  mkdirSync(path.dirname(file), { recursive: true });
  try {
    writeFileSync(file, content, { flag: "wx" });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw error;
  }
}

/** From the working directory, as the user would type it. */
export function shown(file: string): string {
  return path.relative(".", file).replaceAll(path.sep, "/") || ".";
}
