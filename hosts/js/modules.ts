// Compiles the modules of one isolate, and decides what each may import.
import { readFileSync } from "node:fs";
import { isBuiltin, type SourceMap } from "node:module";
import path from "node:path";
import {
  type Adapter,
  messageOf,
  packageFile,
  PluginError,
  type PluginSource,
} from "../../src/adapter.ts";
import { API_MODULE } from "./api-module.ts";
import { asksWhereItRuns, mayAwait, WITHOUT_AWAIT } from "./awaits.ts";
import type { Isolate, Module } from "./engine.ts";
import { escapeFileName, OWN_PREFIX } from "./failures.ts";
import { compileJson, isJson, JSON_EXTENSION } from "./json.ts";
import {
  type Bundle,
  bundleOf,
  facadeFor,
  findPackageHome,
  isOnlyIndirect,
  SANDBOX,
} from "./packages.ts";
import { isTypeScript, toSourcePlaces, transpile } from "./typescript.ts";

/** One of the plugin's own files. */
interface Origin {
  readonly file: string;
  readonly text: string;
  /** The text without its types. */
  readonly code: string;
}

interface PackageImport {
  readonly specifier: string;
  readonly home: string;
  readonly from: Module;
  readonly origin: Origin;
}

function whyMissing(specifier: string, { sources }: PluginSource): string {
  if (isBuiltin(specifier)) return `it is a module of Node, and ${SANDBOX}`;
  if (sources.confinement) return `it is not found; ${sources.confinement}`;
  if (isJson(specifier)) return "there is no such JSON file under plugins/";
  return "there is no such JavaScript file or installed package under plugins/, and the sandbox has nothing else";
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
  readonly #modules = new Map<string, Module>();
  readonly #origins = new Map<Module, Origin>();
  readonly #imports = new Map<Module, Map<string, Module>>();
  readonly #sourceMaps = new Map<string, SourceMap>();

  constructor(
    private readonly isolate: Isolate,
    private readonly adapter: Adapter,
    private readonly source: PluginSource,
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
    this.#connect(entry, "plugin", this.#file(this.source.file));
    return entry;
  }

  #file(file: string): Module {
    const known = this.#modules.get(file);
    if (known) return known;
    const text = this.source.sources.text(file);
    const name = this.source.folder.display(file);
    const code = isJson(file) ? compileJson(text, name) : this.#transpile(text, name);
    const module = this.#compile(name, code);
    this.#modules.set(file, module);
    this.#origins.set(module, { file, text, code });
    return module;
  }

  #transpile(text: string, name: string): string {
    const hasAwait = this.withoutAwait && mayAwait(text);
    if (!hasAwait && !isTypeScript(name)) return text;
    const { code, map } = transpile(text, name, hasAwait ? WITHOUT_AWAIT : {});
    this.#sourceMaps.set(name, map);
    return code;
  }

  /** Compiles every module, so that errors come from here, with their place. */
  link(): [runtime: Module, main: Module] {
    const roots: [Module, Module] = [this.#own("runtime.js"), this.#entry()];
    const packagesByHome = new Map<string, PackageImport[]>();
    const linked = new Set<Module>();
    const visit = (module: Module): void => {
      if (linked.has(module)) return;
      linked.add(module);
      for (const specifier of module.dependencySpecifiers) {
        const found = this.#find(specifier, module);
        if (!("home" in found)) visit(this.#connect(module, specifier, found));
        else packagesByHome.set(found.home, [...(packagesByHome.get(found.home) ?? []), found]);
      }
    };
    roots.forEach(visit);
    for (const [home, imports] of packagesByHome) this.#linkPackages(home, imports);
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
    return origin && this.#placeIn(origin, specifier);
  }

  #connect(from: Module, specifier: string, to: Module): Module {
    this.#imports.set(
      from,
      (this.#imports.get(from) ?? new Map<string, Module>()).set(specifier, to),
    );
    return to;
  }

  #find(specifier: string, from: Module): Module | PackageImport {
    if (specifier === "api") return this.#own("api.js");
    const origin = this.#origins.get(from);
    if (!origin) return this.resolve(specifier, from);
    const file = this.#findFile(specifier, origin.file);
    const mayBePackage = file === undefined || this.#isPlugin(file);
    const home = mayBePackage
      ? findPackageHome(specifier, origin.file, this.source, this.adapter)
      : undefined;
    const isOwn = file !== undefined && this.source.sources.isEntry(file);
    if (home !== undefined && (file === undefined || isOwn || !isOnlyIndirect(specifier, home))) {
      return { specifier, home, from, origin };
    }
    const importsItself = file === origin.file && !specifier.startsWith(".");
    if (file !== undefined && !importsItself) return this.#file(file);
    throw this.#cannotImport({ specifier, origin }, whyMissing(specifier, this.source));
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

  #linkPackages(home: string, imports: readonly PackageImport[]): void {
    const bundle = this.#bundle(home, imports);
    const module = this.#compile("packages", this.#transpile(bundle.code, "packages"));
    for (const { specifier, from, origin } of imports) {
      const code = facadeFor(specifier, bundle, origin.code, this.#placeIn(origin, specifier));
      const facade = this.#connect(from, specifier, this.#compile(`${OWN_PREFIX}facade`, code));
      this.#connect(facade, "bundle", module);
    }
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

  #compile(name: string, code: string): Module {
    return this.isolate.compileModuleSync(code, { filename: escapeFileName(name) });
  }
}
