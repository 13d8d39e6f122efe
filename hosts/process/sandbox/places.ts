// The folders that a sandbox's process may read, and how it finds them without searching.
import { existsSync, realpathSync } from "node:fs";
import Module, { createRequire } from "node:module";
import path from "node:path";
import { packageFile } from "../../../src/adapter.ts";

/** Real folders, by the start of what `require` is given. */
export type Places = Readonly<Record<string, string>>;

/** Each with the packages that it loads itself. */
export type Packages = Readonly<Record<string, readonly string[]>>;

function folderOf(name: string, neededBy: string): string | undefined {
  const found = (createRequire(neededBy).resolve.paths(name) ?? [])
    .map((folder) => path.join(folder, name))
    .find((folder) => existsSync(path.join(folder, "package.json")));
  return found && realpathSync(found);
}

/** In the host. A package that is missing is left out, and fails in the child that needs it. */
export function findPlaces(packages: Packages): Places {
  const places: Record<string, string> = {
    "#package/dist": path.resolve(packageFile("dist/hosts/sandbox-child.cjs"), "../.."),
    "#package/hosts/lua": path.dirname(packageFile("hosts/lua/sandbox.lua")),
  };
  const add = (name: string, neededBy: string): void => {
    const folder = folderOf(name, neededBy);
    if (folder === undefined) return;
    places[name] = folder;
    for (const needed of packages[name] ?? []) add(needed, path.join(folder, "package.json"));
  };
  for (const name of Object.keys(packages)) add(name, packageFile("package.json"));
  return places;
}

interface Resolver {
  _resolveFilename: (request: string, ...rest: unknown[]) => string;
}

/** In the child. Node's own search would look into folders that it may not read, and fail there. */
export function usePlaces(places: Places): void {
  const resolver = Module as unknown as Resolver;
  const resolve = resolver._resolveFilename.bind(Module);
  resolver._resolveFilename = (request, ...rest) => {
    const place = Object.entries(places).find(([name]) => `${request}/`.startsWith(`${name}/`));
    // With a slash at its end, Node does not try the folder's name as that of a file.
    const file = place && path.join(place[1], request.slice(place[0].length) || "/");
    return resolve(file ?? request, ...rest);
  };
}
