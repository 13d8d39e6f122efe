// Finds, reads, transpiles and bundles the modules of one plugin, and decides what each may import.
import { isBuiltin } from "node:module";
import path from "node:path";
import { type Adapter, messageOf, PluginError, type PluginSource } from "../../src/adapter.ts";
import { mayAwait } from "./awaits.ts";
import type { Code, LinkedBundle, ModuleSupply } from "./graph.ts";
import { compileJson, isJson, JSON_EXTENSION } from "./json.ts";
import {
  type Bundle,
  bundleOf,
  facadeFor,
  findPackageHome,
  isOnlyIndirect,
  SANDBOX,
} from "./packages.ts";
import { isTypeScript, transpile } from "./typescript.ts";

/** One of the plugin's own files. */
interface Origin {
  readonly file: string;
  readonly text: string;
  /** The text without its types. */
  readonly code: string;
}

interface PackageImport {
  readonly specifier: string;
  readonly from: number;
  readonly origin: Origin;
}

function whyMissing(specifier: string, { sources }: PluginSource): string {
  if (isBuiltin(specifier)) return `it is a module of Node, and ${SANDBOX}`;
  if (sources.confinement) return `it is not found; ${sources.confinement}`;
  if (isJson(specifier)) return "there is no such JSON file under plugins/";
  return "there is no such JavaScript file or installed package under plugins/, and the sandbox has nothing else";
}

function toCode(text: string, name: string, withoutAwait: boolean): Code {
  if (isJson(name)) return { name, code: compileJson(text, name) };
  const hasAwait = withoutAwait && mayAwait(text);
  if (!hasAwait && !isTypeScript(name)) return { name, code: text };
  return { name, ...transpile(text, name, hasAwait) };
}

/** It may serve another process, which can name only the files that it has been given. */
export class ModuleFiles implements ModuleSupply {
  /** By their numbers. */
  readonly #files: string[];
  readonly #origins = new Map<number, Origin>();
  /** Those that have been found since the last `bundles`, by home. */
  readonly #packages = new Map<string, PackageImport[]>();

  constructor(
    private readonly adapter: Adapter,
    private readonly source: PluginSource,
  ) {
    this.#files = [source.file];
  }

  read(number: number, withoutAwait: boolean): Code {
    const file = this.#files.find((_, index) => index === number);
    if (file === undefined) throw new Error("there is no such module");
    const text = this.source.sources.text(file);
    const result = toCode(text, this.source.folder.display(file), withoutAwait);
    this.#origins.set(number, { file, text, code: result.code });
    return result;
  }

  find(specifier: string, from: number): number | null {
    const origin = this.#originOf(from);
    const file = this.#findFile(specifier, origin.file);
    const mayBePackage = file === undefined || this.#isPlugin(file);
    const home = mayBePackage
      ? findPackageHome(specifier, origin.file, this.source, this.adapter)
      : undefined;
    const isOwn = file !== undefined && this.source.sources.isEntry(file);
    if (home !== undefined && (file === undefined || isOwn || !isOnlyIndirect(specifier, home))) {
      const others = this.#packages.get(home) ?? [];
      const isNew = !others.some((each) => each.from === from && each.specifier === specifier);
      if (isNew) this.#packages.set(home, [...others, { specifier, from, origin }]);
      return null;
    }
    const importsItself = file === origin.file && !specifier.startsWith(".");
    if (file !== undefined && !importsItself) return this.#numberOf(file);
    throw this.#cannotImport({ specifier, origin }, whyMissing(specifier, this.source));
  }

  bundles(withoutAwait: boolean): LinkedBundle[] {
    const homes = [...this.#packages];
    this.#packages.clear();
    return homes.map(([home, imports]) => {
      const bundle = this.#bundle(home, imports);
      const facades = imports.map(({ specifier, from, origin }) => {
        const code = facadeFor(specifier, bundle, origin.code, this.#placeIn(origin, specifier));
        return { specifier, from, code };
      });
      return { ...toCode(bundle.code, "packages", withoutAwait), facades };
    });
  }

  placeOf(specifier: string, from: number): string {
    return this.#placeIn(this.#originOf(from), specifier);
  }

  #numberOf(file: string): number {
    if (!this.#files.includes(file)) this.#files.push(file);
    return this.#files.indexOf(file);
  }

  #originOf(number: number): Origin {
    const origin = this.#origins.get(number);
    if (!origin) throw new Error("there is no such module");
    return origin;
  }

  #findFile(specifier: string, importer: string): string | undefined {
    const candidates = this.#candidates(specifier, importer);
    const find = (extensions: readonly string[]): string | undefined =>
      this.source.sources.findImport({ ...this.adapter, extensions }, candidates);
    const json = isJson(specifier) ? find([JSON_EXTENSION]) : undefined;
    return json ?? find(this.adapter.extensions);
  }

  /** A plugin is often named after the package that it uses, and must not hide it. */
  #isPlugin(file: string): boolean {
    const { folder, sources } = this.source;
    return (
      sources.isEntry(file) || folder.discover(this.adapter).some(({ entry }) => entry === file)
    );
  }

  #bundle(home: string, imports: readonly PackageImport[]): Bundle {
    try {
      return bundleOf(
        [...new Set(imports.map(({ specifier }) => specifier))],
        home,
        this.source,
        this.adapter,
      );
    } catch (error) {
      // One by one, to find the import that is to blame.
      if (imports.length > 1) for (const each of imports) this.#bundle(home, [each]);
      throw imports[0] ? this.#cannotImport(imports[0], messageOf(error)) : error;
    }
  }

  #cannotImport(
    { specifier, origin }: Pick<PackageImport, "specifier" | "origin">,
    reason: string,
  ): Error {
    return new PluginError({
      message: `cannot import "${specifier}": ${reason}`,
      location: this.#placeIn(origin, specifier),
    });
  }

  #placeIn({ file, text }: Origin, specifier: string): string {
    const quoted = [`"${specifier}"`, `'${specifier}'`];
    const index = text
      .split(/\r\n|\r|\n/)
      .findIndex((line) => quoted.some((each) => line.includes(each)));
    return `${this.source.folder.display(file)}:${Math.max(index, 0) + 1}`;
  }

  #candidates(specifier: string, importer: string): string[] {
    if (isBuiltin(specifier)) return [];
    const { folder, sources } = this.source;
    const bases = [
      path.dirname(importer),
      ...(sources.isEntry(importer) ? sources.linkedHome : []),
    ];
    if (!specifier.startsWith(".")) bases.push(folder.scriptFolder(this.adapter), folder.plugins);
    const entries = this.adapter.scripts?.entryFiles.map((name) => `/${name}`) ?? [];
    const names = ["", ...this.adapter.extensions, ...entries].map((ending) => specifier + ending);
    // TypeScript imports its files by the names that they would have once compiled.
    if (isTypeScript(importer)) names.push(specifier.replace(/\.(m?)js$/, ".$1ts"));
    return bases.flatMap((base) => names.map((name) => path.resolve(base, name)));
  }
}
