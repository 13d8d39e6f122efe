// Makes a module of a JSON file.
import { messageOf, PluginError } from "../../src/adapter.ts";
import { firstMessage, withEsbuild } from "./esbuild.ts";

export const JSON_EXTENSION = ".json";

export function isJson(file: string): boolean {
  return file.toLowerCase().endsWith(JSON_EXTENSION);
}

/** V8 does not give a place with each of its messages, so esbuild is asked too. */
function explain(text: string, name: string, error: unknown): PluginError {
  let message = messageOf(error);
  const position = Number(/ at position (\d+)/.exec(message)?.[1] ?? Infinity);
  let line = text.slice(0, position).split(/\r\n|\r|\n/).length;
  try {
    withEsbuild((tool) => tool.transformSync(text, { loader: "json", logLevel: "silent" }));
  } catch (failure) {
    const found = firstMessage(failure);
    if (found?.location && found.location.line <= line) {
      [message, line] = [found.text, found.location.line];
    }
  }
  return new PluginError({ message: `SyntaxError: ${message}`, location: `${name}:${line}` });
}

/** `name` is how messages show the file. */
export function compileJson(text: string, name: string): string {
  try {
    JSON.parse(text);
  } catch (error) {
    throw explain(text, name, error);
  }
  // In a literal, a key `__proto__` would set the prototype.
  return `export default JSON.parse(${JSON.stringify(text)});`;
}
