// Copies of a plugin's jars. A JVM reads a jar as it goes, and would fail if that were overwritten.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { PluginError, type PluginSource } from "../../src/adapter.ts";

const END_OF_ZIP = "PK\x05\x06";
/** The record, and its longest comment. */
const END_WITHIN = 22 + 0xffff;

export class Jars {
  /** In the order of the originals. */
  readonly paths: string[] = [];
  #folder: string | undefined;

  constructor(originals: readonly string[], { sources, folder }: PluginSource) {
    for (const jar of originals) {
      if (sources.bytes(jar).subarray(-END_WITHIN).includes(END_OF_ZIP)) continue;
      throw new PluginError({ message: `${folder.display(jar)} is incomplete, or no jar` });
    }
    try {
      for (const [index, jar] of originals.entries()) {
        this.#folder ??= mkdtempSync(path.join(tmpdir(), "plugbus-jars-"));
        const copy = path.join(
          this.#folder,
          `${index}-${path.basename(jar).replace(/[^\w.-]/g, "_")}`,
        );
        writeFileSync(copy, sources.bytes(jar));
        this.paths.push(copy);
      }
    } catch (error) {
      this.remove();
      throw error;
    }
  }

  remove(): void {
    if (this.#folder !== undefined) rmSync(this.#folder, { recursive: true, force: true });
  }
}
