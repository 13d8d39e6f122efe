// Compiles and links the modules of one isolate.
import { readFileSync } from "node:fs";
import { SourceMap, type SourceMapPayload } from "node:module";
import path from "node:path";
import { packageFile } from "../../src/adapter.ts";
import { API_MODULE } from "./api-module.ts";
import { asksWhereItRuns } from "./awaits.ts";
import type { Isolate, Module } from "./engine.ts";
import { escapeFileName, OWN_PREFIX } from "./failures.ts";
import { toSourcePlaces } from "./typescript.ts";

export interface Code {
  /** The file, as messages show it. */
  readonly name: string;
  readonly code: string;
  readonly map?: SourceMapPayload;
}

/** Packages, with a module for each import of one. That imports the rest as "bundle". */
export interface LinkedBundle extends Code {
  readonly facades: readonly { specifier: string; from: number; code: string }[];
}

/** Where a plugin's code comes from. Its files go by numbers, and the one to run is 0. */
export interface ModuleSupply {
  read(file: number, withoutAwait: boolean): Code;
  /** Null for a package. It throws if there is nothing to import. */
  find(specifier: string, from: number): number | null;
  /** Of the packages that have been found since it was last called. */
  bundles(withoutAwait: boolean): LinkedBundle[];
  /** The file and line of an import. */
  placeOf(specifier: string, from: number): string;
}

const ownSources = new Map([["api.js", API_MODULE]]);

/** The code of a file of ours, from the folder guest/. */
export function ownSource(name: string): string {
  const code =
    ownSources.get(name) ?? readFileSync(packageFile(`dist/hosts/js/guest/${name}`), "utf8");
  ownSources.set(name, code);
  return code;
}

export class ModuleGraph {
  /** Ours by name, and the plugin's by number. */
  readonly #modules = new Map<string | number, Module>();
  readonly #origins = new Map<Module, { file: number; code: string }>();
  readonly #imports = new Map<Module, Map<string, Module>>();
  readonly #sourceMaps = new Map<string, SourceMap>();

  constructor(
    private readonly isolate: Isolate,
    private readonly supply: ModuleSupply,
    readonly withoutAwait = false,
  ) {}

  /** After `link`. */
  get asksWhereItRuns(): boolean {
    return asksWhereItRuns([...this.#origins.values()].map(({ code }) => code));
  }

  /** A module of ours, from the folder guest/. */
  #own(name: string): Module {
    const module = this.#modules.get(name) ?? this.#compile(OWN_PREFIX + name, ownSource(name));
    this.#modules.set(name, module);
    return module;
  }

  /** Imports the plugin, and so tells when a top level that awaits has ended. */
  #entry(): Module {
    const code = `import { markLoaded } from "./create-api.js"; import "api"; import "plugin";
      export var loaded = true; markLoaded();`;
    const entry = this.#compile(`${OWN_PREFIX}entry`, code);
    this.#connect(entry, "plugin", this.#file(0));
    return entry;
  }

  #file(file: number): Module {
    const known = this.#modules.get(file);
    if (known) return known;
    const supplied = this.supply.read(file, this.withoutAwait);
    const module = this.#compileSupplied(supplied);
    this.#modules.set(file, module);
    this.#origins.set(module, { file, code: supplied.code });
    return module;
  }

  /** Compiles every module, so that errors come from here, with their place. */
  link(): [runtime: Module, main: Module] {
    const roots: [Module, Module] = [this.#own("runtime.js"), this.#entry()];
    const linked = new Set<Module>();
    const visit = (module: Module): void => {
      if (linked.has(module)) return;
      linked.add(module);
      for (const specifier of module.dependencySpecifiers) {
        const found = this.#find(specifier, module);
        if (found) visit(this.#connect(module, specifier, found));
      }
    };
    roots.forEach(visit);
    for (const bundle of this.supply.bundles(this.withoutAwait)) this.#linkBundle(bundle);
    return roots;
  }

  /** For V8, after `link`. */
  readonly resolve = (specifier: string, from: Module): Module =>
    this.#imports.get(from)?.get(specifier) ?? this.#own(path.posix.basename(specifier));

  /** Makes a stack or a message speak of the lines of TypeScript files. */
  readonly toSourcePlaces = (text: string): string =>
    [...this.#sourceMaps].reduce((result, [name, map]) => toSourcePlaces(result, name, map), text);

  /** V8 names the module of a missing export, but not who asked for it. */
  placeOfImport(specifier: string, name: string): string | undefined {
    const importers = [...this.#origins].filter(([module]) =>
      module.dependencySpecifiers.includes(specifier),
    );
    const origins = importers.map(([, origin]) => origin);
    const origin = origins.find(({ code }) => code.includes(name)) ?? origins[0];
    return origin && this.supply.placeOf(specifier, origin.file);
  }

  #connect(from: Module, specifier: string, to: Module): Module {
    this.#imports.set(
      from,
      (this.#imports.get(from) ?? new Map<string, Module>()).set(specifier, to),
    );
    return to;
  }

  /** Undefined for a package. */
  #find(specifier: string, from: Module): Module | undefined {
    if (specifier === "api") return this.#own("api.js");
    const origin = this.#origins.get(from);
    if (!origin) return this.resolve(specifier, from);
    const file = this.supply.find(specifier, origin.file);
    return file === null ? undefined : this.#file(file);
  }

  #linkBundle(bundle: LinkedBundle): void {
    const module = this.#compileSupplied(bundle);
    for (const { specifier, from, code } of bundle.facades) {
      const facade = this.#compile(`${OWN_PREFIX}facade`, code);
      this.#connect(this.#file(from), specifier, facade);
      this.#connect(facade, "bundle", module);
    }
  }

  #compileSupplied({ name, code, map }: Code): Module {
    if (map) this.#sourceMaps.set(name, new SourceMap(map));
    return this.#compile(name, code);
  }

  #compile(name: string, code: string): Module {
    return this.isolate.compileModuleSync(code, { filename: escapeFileName(name) });
  }
}
