// The one folder that a plugin which is not trusted may read.
import { realpathSync } from "node:fs";
import path from "node:path";
import { contains, stat } from "../base/files.ts";
import type { HostFolder } from "./host-folder.ts";
import { packageAround } from "./package-main.ts";

export class OwnFolder {
  /** Undefined for a file that lies among other plugins. */
  readonly #home: { written: string; real: string } | undefined;

  constructor(folder: HostFolder, entry: string) {
    const installed = path.join(folder.plugins, "node_modules");
    const written = packageAround(entry, installed) ?? path.dirname(entry);
    const real = realpathSync.native(written);
    const common = [folder.plugins, ...folder.kinds.map((kind) => folder.scriptFolder(kind))];
    const isCommon = common.some((each) => stat(each) && contains(real, realpathSync.native(each)));
    this.#home = isCommon ? undefined : { written, real };
  }

  /** For a refusal. It is the same whatever exists elsewhere. */
  get rule(): string {
    const rule = "with trusted = false a plugin has only the files in its own folder";
    return this.#home ? rule : `${rule}, and a single file among other plugins has none`;
  }

  /** By the name alone, so that nothing outside is even looked at. */
  mayHold(file: string): boolean {
    const homes = this.#home ? [this.#home.written, this.#home.real] : [];
    return homes.some((home) => contains(home, file));
  }

  /** Whether the file exists, and is inside once every link has been followed. */
  holds(file: string): boolean {
    if (!this.#home || !this.mayHold(file) || !stat(file)) return false;
    return contains(this.#home.real, realpathSync.native(file));
  }
}
