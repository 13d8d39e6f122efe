import { isBuiltin } from "node:module";
import path from "node:path";
import type { PluginSource } from "../../src/adapter.ts";
import { messageOf } from "../../src/errors.ts";
import type { Sources } from "../../src/sources.ts";
import { esbuild, firstMessage, TARGET } from "./typescript.ts";

export const SANDBOX =
  "plugins run in a sandbox without Node's modules, and reach the outside only through api";

/** A version of a plugin keeps its packages as they were, like its own files. */
const bundles = new WeakMap<Sources, Map<string, string>>();

/** The folder under plugins/ whose node_modules has that package, as seen from the importer. */
export function findPackageHome(
  specifier: string,
  importer: string,
  { folder, sources }: PluginSource,
): string | undefined {
  const name = /^(@[\w.-]+\/)?\w[\w.-]*/.exec(specifier)?.[0];
  if (name === undefined) return undefined;
  for (let home = path.dirname(importer); folder.isUnderPlugins(home); home = path.dirname(home)) {
    const isKept = bundles.get(sources)?.has(path.join(home, specifier));
    if (isKept === true || sources.exists(path.join(home, "node_modules", name, "package.json"))) {
      return home;
    }
  }
  return undefined;
}

function explain(error: unknown): string {
  const message = firstMessage(error);
  if (!message) return messageOf(error);
  const missing = /^Could not resolve "(.+)"/.exec(message.text)?.[1];
  const place = message.location?.file.includes("node_modules")
    ? ` (${message.location.file}:${message.location.line})`
    : "";
  return missing !== undefined && isBuiltin(missing)
    ? `it needs "${missing}"${place}, and ${SANDBOX}`
    : message.text + place;
}

function bundle(specifier: string, home: string, { folder, sources }: PluginSource): string {
  let result;
  try {
    result = esbuild().buildSync({
      stdin: {
        contents: `export * as members from ${JSON.stringify(specifier)};`,
        resolveDir: home,
      },
      absWorkingDir: folder.root,
      bundle: true,
      write: false,
      metafile: true,
      format: "esm",
      // Packages that have a build without Node's modules call it that.
      platform: "browser",
      define: { global: "globalThis", "process.env.NODE_ENV": '"production"' },
      target: TARGET,
      tsconfigRaw: {},
      logLevel: "silent",
    });
  } catch (error) {
    throw new Error(explain(error), { cause: error });
  }
  for (const input of Object.keys(result.metafile.inputs).filter(
    (each) => !/^(<stdin>|\(disabled\))/.test(each),
  )) {
    const file = path.resolve(folder.root, input);
    if (!sources.exists(file) || !folder.encloses(file)) {
      throw new Error(`it needs ${input}, which is outside plugins/`);
    }
  }
  return result.outputFiles[0]?.text ?? "";
}

/**
 * One module with the package and all that it needs. It exports `members`, the package's namespace.
 */
export function bundleOf(specifier: string, home: string, source: PluginSource): string {
  const kept = bundles.get(source.sources) ?? new Map<string, string>();
  const code = kept.get(path.join(home, specifier)) ?? bundle(specifier, home, source);
  bundles.set(source.sources, kept.set(path.join(home, specifier), code));
  return code;
}

/**
 * A module between an importer and a bundle. V8 wants a module's names before it runs, and CommonJS
 * has them only after. So this one offers the names that the importer's text asks for.
 */
export function facadeFor(specifier: string, importerCode: string): string {
  const from = String.raw`\s*from\s*["']${specifier.replace(/[^\w/@-]/g, "\\$&")}["']`;
  const all = (pattern: string): string[] =>
    [...importerCode.matchAll(new RegExp(pattern, "g"))].map((match) => match[1] ?? "");
  const named = all(String.raw`\{([^{}]*)\}${from}`)
    .flatMap((list) => list.replace(/\/\/.*|\/\*[^]*?\*\//g, "").split(","))
    .flatMap((item) => /[\w$]+/.exec(item)?.[0] ?? []);
  const reached = all(String.raw`\*\s*as\s+([\w$]+)${from}`).flatMap((alias) =>
    all(String.raw`(?<![\w$.])${alias.replaceAll("$", "\\$")}\.([\w$]+)`),
  );
  const names = [...new Set(["default", ...named, ...reached])];
  const complaint = JSON.stringify(`the package "${specifier}" has no export named `);
  return [
    'import { members } from "bundle";',
    `for (const name of ${JSON.stringify(named)}) if (!(name in members)) throw new SyntaxError(${complaint} + name);`,
    ...names.map(
      (name, index) => `const m${index} = members.${name}; export { m${index} as ${name} };`,
    ),
  ].join("\n");
}
