import { readFileSync } from "node:fs";
import { isBuiltin, type SourceMap } from "node:module";
import path from "node:path";
import type { Adapter, PluginSource } from "../../src/adapter.ts";
import { messageOf, PluginError } from "../../src/errors.ts";
import { packageFile } from "../../src/lazy.ts";
import type { Isolate, Module } from "./engine.ts";
import { escapeFileName, OWN_PREFIX } from "./failures.ts";
import { bundleOf, facadeFor, findPackageHome, SANDBOX } from "./packages.ts";
import { compileTypeScript, isTypeScript, toSourcePlaces } from "./typescript.ts";

/** One of the plugin's own files. */
interface Origin {
  readonly file: string;
  readonly text: string;
  /** The text without its types. */
  readonly code: string;
}

const ownSources = new Map<string, string>();

function ownSource(name: string): string {
  const code =
    ownSources.get(name) ?? readFileSync(packageFile(`dist/hosts/js/guest/${name}`), "utf8");
  ownSources.set(name, code);
  return code;
}

/** Compiles the modules of one isolate, and decides what each may import. */
export class ModuleGraph {
  readonly #modules = new Map<string, Module>();
  readonly #origins = new Map<Module, Origin>();
  /** For modules that we make up. */
  readonly #soleImports = new Map<Module, Module>();
  readonly #sourceMaps = new Map<string, SourceMap>();

  constructor(
    private readonly isolate: Isolate,
    private readonly adapter: Adapter,
    private readonly source: PluginSource,
  ) {}

  /** A module of ours, from the folder guest/. */
  own(name: string): Module {
    return this.#once(OWN_PREFIX + name, OWN_PREFIX + name, () => ownSource(name));
  }

  /** Imports the plugin, and so tells when a top level that awaits has ended. */
  entry(): Module {
    const entry = this.#once(
      "",
      `${OWN_PREFIX}entry`,
      () => 'import "plugin"; export var loaded = true;',
    );
    this.#soleImports.set(entry, this.file(this.source.file));
    return entry;
  }

  file(file: string): Module {
    const known = this.#modules.get(file);
    if (known) return known;
    const text = this.source.sources.text(file);
    const name = this.source.folder.display(file);
    const { code, map } = isTypeScript(file)
      ? compileTypeScript(text, name)
      : { code: text, map: undefined };
    if (map) this.#sourceMaps.set(name, map);
    const module = this.#once(file, name, () => code);
    this.#origins.set(module, { file, text, code });
    return module;
  }

  /** Compiles all that a module imports, so that errors come from here, with their place. */
  link(module: Module, linked = new Set<Module>()): void {
    if (linked.has(module)) return;
    linked.add(module);
    for (const specifier of module.dependencySpecifiers) {
      this.link(this.resolve(specifier, module), linked);
    }
  }

  readonly resolve = (specifier: string, from: Module): Module => {
    if (specifier === "api") return this.own("api.js");
    const origin = this.#origins.get(from);
    if (!origin) return this.#soleImports.get(from) ?? this.own(path.posix.basename(specifier));
    const { folder, sources } = this.source;
    const found = folder.findImport(
      this.adapter,
      sources,
      this.#candidates(specifier, origin.file),
    );
    if (found !== undefined) return this.file(found);
    try {
      return this.#package(specifier, origin);
    } catch (error) {
      throw new PluginError({
        message: `cannot import "${specifier}": ${messageOf(error)}`,
        location: this.#placeIn(origin, specifier),
      });
    }
  };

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
    return origin && this.#placeIn(origin, specifier);
  }

  #package(specifier: string, importer: Origin): Module {
    const home = findPackageHome(specifier, importer.file, this.source);
    if (home === undefined) {
      if (isBuiltin(specifier)) throw new Error(`it is a module of Node, and ${SANDBOX}`);
      throw new Error(
        "there is no such JavaScript file or installed package under plugins/, and the sandbox has nothing else",
      );
    }
    const bundle = this.#once(`${home}\0${specifier}`, `package ${specifier}`, () =>
      bundleOf(specifier, home, this.source),
    );
    const facade = this.#once(`${importer.file}\0${specifier}`, `${OWN_PREFIX}facade`, () =>
      facadeFor(specifier, importer.code),
    );
    this.#soleImports.set(facade, bundle);
    return facade;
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
    const { folder } = this.source;
    const bases = [path.dirname(importer)];
    if (!specifier.startsWith(".")) bases.push(folder.scriptFolder(this.adapter), folder.plugins);
    const entries = this.adapter.scripts?.entryFiles.map((name) => `/${name}`) ?? [];
    const names = ["", ...this.adapter.extensions, ...entries].map((ending) => specifier + ending);
    // TypeScript imports its files by the names that they would have once compiled.
    if (isTypeScript(importer)) names.push(specifier.replace(/\.(m?)js$/, ".$1ts"));
    return bases.flatMap((base) => names.map((name) => path.resolve(base, name)));
  }

  #once(key: string, name: string, code: () => string): Module {
    const module =
      this.#modules.get(key) ??
      this.isolate.compileModuleSync(code(), { filename: escapeFileName(name) });
    this.#modules.set(key, module);
    return module;
  }
}
