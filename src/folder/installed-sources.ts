// The files of an installed plugin, which are texts in memory. Nothing here touches the disk.
import path from "node:path";
import { Refusal } from "../base/errors.ts";
import type { HostFolder } from "./host-folder.ts";
import { type PluginKind, takes } from "./kind.ts";
import { Sources } from "./sources.ts";

export class InstalledSources extends Sources {
  constructor(
    folder: HostFolder,
    private readonly entry: string,
    private readonly texts: ReadonlyMap<string, string>,
    private readonly trusted: boolean,
  ) {
    super(folder);
  }

  override get confinement(): string {
    const rule = "an installed plugin has only its own files";
    return this.trusted ? rule : `${rule}, as has any with trusted = false`;
  }

  override mayHavePackagesIn(): boolean {
    return false;
  }

  override exists(file: string): boolean {
    return this.texts.has(file);
  }

  override isEntry(file: string): boolean {
    return file === this.entry;
  }

  override list(): string[] {
    return [];
  }

  override bytes(file: string): Buffer {
    return Buffer.from(this.#asGiven(file));
  }

  override text(file: string): string {
    return this.#asGiven(file).replace(/^\uFEFF/, "");
  }

  override findImport(kind: PluginKind, candidates: readonly string[]): string | undefined {
    const found = candidates.filter((file) => this.exists(file) && takes(kind, file));
    return found.find((file) => !this.isEntry(file)) ?? found[0];
  }

  override resource(written: string, asBytes: boolean): string | Buffer {
    const file = path.resolve(path.dirname(this.entry), written.replaceAll("\\", "/"));
    if (this.exists(file)) return asBytes ? this.bytes(file) : this.text(file);
    throw new Refusal(`resource: "${written}" is not found; ${this.confinement}`);
  }

  #asGiven(file: string): string {
    const text = this.texts.get(file);
    if (text === undefined) {
      throw new Refusal(`${path.basename(file)} is not found; ${this.confinement}`);
    }
    return text;
  }
}
