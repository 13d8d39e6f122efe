// Compiles TypeScript with esbuild, and maps places back to the source.
import type { SourceMap, SourceMapPayload } from "node:module";
import type Esbuild from "esbuild";
import { messageOf, PluginError } from "../../src/adapter.ts";
import { firstMessage, TARGET, withEsbuild } from "./esbuild.ts";
import { OWN_PREFIX } from "./failures.ts";
import { lowerAwaits } from "./lowering.ts";

export function isTypeScript(file: string): boolean {
  return /\.m?ts$/i.test(file);
}

/**
 * Strips any types, without checking them, and on request the `await`s of functions too.
 * `name` is how messages show the file.
 */
export function transpile(
  source: string,
  name: string,
  withoutAwait: boolean,
): { code: string; map: SourceMapPayload } {
  const transform = (text: string, supported: Record<string, boolean>): Esbuild.TransformResult =>
    withEsbuild((tool) =>
      tool.transformSync(text, {
        loader: isTypeScript(name) ? "ts" : "js",
        target: isTypeScript(name) ? TARGET : "esnext",
        supported,
        sourcemap: true,
        sourcesContent: false,
      }),
    );
  try {
    const { code, map } = withoutAwait ? lowerAwaits(source, transform) : transform(source, {});
    return { code, map: JSON.parse(map) as SourceMapPayload };
  } catch (error) {
    const message = firstMessage(error);
    if (!message) {
      throw new Error(`${name} cannot be compiled: ${messageOf(error)}`, { cause: error });
    }
    throw new PluginError({
      message: `SyntaxError: ${message.text}`,
      location: `${name}:${message.location?.line ?? 1}`,
    });
  }
}

/**
 * Moves each `name:line:column` of a compiled file to its place in the source. The helpers that
 * esbuild has put at the top have none, and count as our own code.
 */
export function toSourcePlaces(text: string, name: string, map: SourceMap): string {
  const [before = "", ...rests] = text.split(`${name}:`);
  const moved = rests.map((rest) => {
    const [place, line, column] = /^(\d+):(\d+)/.exec(rest) ?? [];
    if (place === undefined) return `${name}:${rest}`;
    const entry = map.findEntry(Number(line) - 1, Number(column) - 1);
    if (!("originalLine" in entry)) return `${OWN_PREFIX}${name}:${rest}`;
    return `${name}:${entry.originalLine + 1}:${entry.originalColumn + 1}${rest.slice(place.length)}`;
  });
  return before + moved.join("");
}
