// Bundles the npm packages that a plugin imports.
import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import path from "node:path";
import type Esbuild from "esbuild";
import {
  type Adapter,
  messageOf,
  type PluginSource,
  type Sources,
  stat,
} from "../../src/adapter.ts";
import { firstMessage, TARGET, withEsbuild } from "./esbuild.ts";

export const SANDBOX =
  "plugins run in a sandbox without Node's modules, and reach the outside only through api";

/** The packages of one plugin from one node_modules, in one module, so that they share state. */
export interface Bundle {
  readonly specifiers: readonly string[];
  /** It exports each one's namespace, as `package0` and so on. */
  readonly code: string;
}

/** By home. A version of a plugin keeps its packages as they were, like its own files. */
const bundles = new WeakMap<Sources, Map<string, Bundle>>();

function packageName(specifier: string): string | undefined {
  return /^(@[\w.-]+\/)?\w[\w.-]*/.exec(specifier)?.[0];
}

/** The folder whose node_modules has that package, as seen from the importer. */
export function findPackageHome(
  specifier: string,
  importer: string,
  { sources }: PluginSource,
  adapter: Adapter,
): string | undefined {
  const name = packageName(specifier);
  if (name === undefined) return undefined;
  const homes = [];
  for (
    let home = path.dirname(importer);
    sources.mayHavePackagesIn(home);
    home = path.dirname(home)
  ) {
    homes.push(home);
    if (home === path.dirname(home)) break;
  }
  const isThere = (manifest: string): boolean =>
    sources.exists(manifest) && (!sources.confinement || sources.mayReach(adapter, manifest));
  return [...homes, ...sources.linkedHome].find(
    (home) =>
      bundles.get(sources)?.get(home)?.specifiers.includes(specifier) === true ||
      isThere(path.join(home, "node_modules", name, "package.json")),
  );
}

/** Whether a package is there only because another needs it. Nobody means that one by its name. */
export function isOnlyIndirect(specifier: string, home: string): boolean {
  const manifest = path.join(home, "package.json");
  const listed = JSON.stringify(packageName(specifier));
  return stat(manifest) !== undefined && !readFileSync(manifest, "utf8").includes(listed);
}

function unresolvedIn({ text }: Esbuild.Message): string | undefined {
  return /^Could not resolve "(.+)"/.exec(text)?.[1];
}

/** Whether the message would be the same whatever exists outside the file that it is about. */
function isAboutItsFile(message: Esbuild.Message): boolean {
  return (
    isBuiltin(unresolvedIn(message) ?? "") ||
    /^(Expected|Unexpected|Unterminated) /.test(message.text)
  );
}

function explain(message: Esbuild.Message): string {
  const missing = unresolvedIn(message);
  const place = message.location?.file.includes("node_modules")
    ? ` (${message.location.file}:${message.location.line})`
    : "";
  return missing !== undefined && isBuiltin(missing)
    ? `it needs "${missing}"${place}, and ${SANDBOX}`
    : message.text + place;
}

function build(
  specifiers: readonly string[],
  home: string,
  { folder, sources }: PluginSource,
  adapter: Adapter,
): string {
  const { confinement } = sources;
  // One wording for what is missing, outside or broken there, so that it tells nothing of them.
  const refusal =
    confinement && `it needs something that is not found or cannot be used; ${confinement}`;
  const mayShow = (message: Esbuild.Message): boolean =>
    isAboutItsFile(message) &&
    sources.mayReach(adapter, path.resolve(folder.root, message.location?.file ?? ""));
  let result;
  try {
    result = withEsbuild((tool) =>
      tool.buildSync({
        stdin: {
          contents: specifiers
            .map((each, index) => `export * as package${index} from ${JSON.stringify(each)};`)
            .join("\n"),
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
        logOverride: { "empty-glob": confinement ? "error" : "warning" },
      }),
    );
  } catch (error) {
    const { errors } = error as Partial<Esbuild.BuildFailure>;
    const message = confinement ? errors?.find(mayShow) : firstMessage(error);
    const otherwise = (errors && refusal) ?? messageOf(error);
    throw new Error(message ? explain(message) : otherwise, { cause: error });
  }
  // esbuild lets a missing file pass inside `try`. One that is outside must look no different.
  const leftOut = Object.values(result.metafile.outputs).flatMap(({ imports }) => imports);
  if (refusal && leftOut.some((each) => !isBuiltin(each.path))) throw new Error(refusal);
  for (const input of Object.keys(result.metafile.inputs).filter(
    (each) => !/^(<stdin>|\(disabled\))/.test(each),
  )) {
    const file = path.resolve(folder.root, input);
    if (!sources.exists(file) || !sources.mayReach(adapter, file)) {
      throw new Error(refusal ?? `it needs ${input}, which is outside plugins/`);
    }
  }
  return result.outputFiles[0]?.text ?? "";
}

export function bundleOf(
  specifiers: readonly string[],
  home: string,
  source: PluginSource,
  adapter: Adapter,
): Bundle {
  const kept = bundles.get(source.sources) ?? new Map<string, Bundle>();
  let bundle = kept.get(home);
  if (!bundle || specifiers.some((each) => !bundle?.specifiers.includes(each))) {
    bundle = { specifiers, code: build(specifiers, home, source, adapter) };
    bundles.set(source.sources, kept.set(home, bundle));
  }
  return bundle;
}

/** The names that a module imports from a package, and those that it may take from a namespace. */
function namesUsed(
  specifier: string,
  importerCode: string,
): { named: string[]; reached: string[] } {
  const options = { minifyWhitespace: true, legalComments: "none" } as const;
  const withoutComments = withEsbuild((tool) => tool.transformSync(importerCode, options)).code;
  const all = (pattern: string): string[] =>
    [...withoutComments.matchAll(new RegExp(pattern, "g"))].map((match) => match[1] ?? "");
  const firstWords = (list: string): string[] =>
    list.split(",").flatMap((item) => /[\w$]+/.exec(item)?.[0] ?? []);
  const escape = (text: string): string => text.replace(/[^\w/@-]/g, "\\$&");
  const from = String.raw`\s*from"${escape(specifier)}"`;
  const named = all(String.raw`\{([^{}]*)\}${from}`).flatMap(firstWords);
  if (all(String.raw`import ([\w$]+)(,[^"]*)?${from}`).length > 0) named.push("default");
  const reached = all(String.raw`\*as ([\w$]+)${from}`).flatMap((alias) => [
    ...all(String.raw`(?<![\w$.])${escape(alias)}\??\.([\w$]+)`),
    ...all(String.raw`\{([^{}]*)\}=${escape(alias)}(?![\w$.])`).flatMap(firstWords),
  ]);
  return { named, reached };
}

/**
 * A module between an importer and a bundle. V8 wants a module's names before it runs, and CommonJS
 * has them only after. So this one offers the names that the importer's text asks for.
 */
export function facadeFor(
  specifier: string,
  bundle: Bundle,
  importerCode: string,
  place: string,
): string {
  const { named, reached } = namesUsed(specifier, importerCode);
  const complaint = JSON.stringify(`at ${place}, the package "${specifier}" has no export named `);
  return [
    `import { package${bundle.specifiers.indexOf(specifier)} as members } from "bundle";`,
    `for (const name of ${JSON.stringify(named)}) if (!(name in members)) throw new SyntaxError(${complaint} + name);`,
    ...[...new Set(["default", ...named, ...reached])].map(
      (name, index) => `const m${index} = members.${name}; export { m${index} as ${name} };`,
    ),
  ].join("\n");
}
