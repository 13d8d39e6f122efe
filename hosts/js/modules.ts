import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import path from "node:path";
import type { Adapter, PluginSource } from "../../src/adapter.ts";
import { PluginError } from "../../src/errors.ts";
import { packageFile } from "../../src/lazy.ts";
import type { Isolate, Module } from "./engine.ts";
import { escapeFileName, OWN_PREFIX } from "./failures.ts";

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
  /** Only the plugin's modules, not ours. */
  readonly #origins = new Map<Module, { file: string; code: string }>();

  constructor(
    private readonly isolate: Isolate,
    private readonly adapter: Adapter,
    private readonly source: PluginSource,
  ) {}

  /** A module of ours, from the folder guest/. */
  own(name: string): Module {
    const filename = OWN_PREFIX + name;
    return this.#once(filename, () =>
      this.isolate.compileModuleSync(ownSource(name), { filename }),
    );
  }

  file(file: string): Module {
    return this.#once(file, () => {
      const code = this.source.sources.text(file);
      const filename = escapeFileName(this.source.folder.display(file));
      const module = this.isolate.compileModuleSync(code, { filename });
      this.#origins.set(module, { file, code });
      return module;
    });
  }

  /** Compiles all that a module imports, so that errors come from here, with their place. */
  link(module: Module, linked = new Set<Module>()): void {
    if (linked.has(module)) return;
    linked.add(module);
    for (const specifier of module.dependencySpecifiers)
      this.link(this.resolve(specifier, module), linked);
  }

  readonly resolve = (specifier: string, from: Module): Module => {
    if (specifier === "api") return this.own("api.js");
    const origin = this.#origins.get(from);
    if (!origin) return this.own(path.posix.basename(specifier));
    const found = this.source.folder.findImport(
      this.adapter,
      this.source.sources,
      this.#candidates(specifier, origin.file),
    );
    if (found !== undefined) return this.file(found);
    const reason = isBuiltin(specifier)
      ? "it is a module of Node, and the sandbox has none"
      : "there is no such JavaScript file under plugins/, and the sandbox has nothing else";
    throw new PluginError({
      message: `cannot import "${specifier}": ${reason}`,
      location: this.#placeIn(origin, specifier),
    });
  };

  /** V8 names the module of a missing export, but not who asked for it. */
  placeOfImport(specifier: string, name: string): string | undefined {
    const importers = [...this.#origins].filter(([module]) =>
      module.dependencySpecifiers.includes(specifier),
    );
    const origins = importers.map(([, origin]) => origin);
    const origin = origins.find(({ code }) => code.includes(name)) ?? origins[0];
    return origin && this.#placeIn(origin, specifier);
  }

  #placeIn({ file, code }: { file: string; code: string }, specifier: string): string {
    const quoted = [`"${specifier}"`, `'${specifier}'`];
    const index = code
      .split(/\r\n|\r|\n/)
      .findIndex((line) => quoted.some((each) => line.includes(each)));
    return `${this.source.folder.display(file)}:${Math.max(index, 0) + 1}`;
  }

  #candidates(specifier: string, importer: string): string[] {
    if (isBuiltin(specifier)) return [];
    const { folder } = this.source;
    const bases = [path.dirname(importer)];
    if (!specifier.startsWith(".")) bases.push(folder.scriptFolder(this.adapter), folder.plugins);
    const endings = ["", ...this.adapter.extensions, "/index.js", "/index.mjs"];
    return bases.flatMap((base) => endings.map((ending) => path.resolve(base, specifier + ending)));
  }

  #once(key: string, compile: () => Module): Module {
    const module = this.#modules.get(key) ?? compile();
    this.#modules.set(key, module);
    return module;
  }
}
