// The forms in which a value from the environment may turn up in a message.
import path from "node:path";
import { unescape } from "node:querystring";
import type { Secrets } from "../base/secrets.ts";
import { entriesOf, readDestination } from "./destinations.ts";

/** The names that the host makes of a value, by what it is used for. */
export type NamesIn = (value: string) => string[];

const LIBRARY_ENDINGS = [".so", ".dll", ".dylib", ".c", ".cpp", ".rs"];

function hostNames(list: string): string[] {
  return entriesOf(list).flatMap((entry) => {
    const read = readDestination(entry);
    if (typeof read === "string" || read.host === "*") return [];
    const host = read.host.replace("*.", "");
    return read.port === undefined ? [host] : [host, `${host}:${read.port}`];
  });
}

function pathNames(value: string): string[] {
  const normal = path.posix.normalize(value.trim().replaceAll("\\", "/")).replace(/\/$/, "");
  const folder = path.posix.dirname(normal);
  // A folder that cannot be made is named by itself. One word is too likely to be an accident.
  const paths = folder.lastIndexOf("/") > 0 ? [normal, folder] : [normal];
  const resolved = paths.map((each) => each.replace(/^(\.\.\/)+/, ""));
  return [value, ...resolved, ...resolved.map((each) => path.normalize(each))].filter((each) =>
    /[^./\\]/.test(each),
  );
}

export function pluginFileNames(value: string): string[] {
  const { name, ext, base } = path.win32.parse(value.trim());
  const isLibrary = ext === "" || LIBRARY_ENDINGS.includes(ext.toLowerCase());
  const libraries = LIBRARY_ENDINGS.flatMap((ending) => [name + ending, `lib${name}${ending}`]);
  return [...pathNames(value), ...(ext ? [base] : []), ...(isLibrary && name ? libraries : [])];
}

export function symbolNames(prototype: string): string[] {
  return /\w+(?=\s*\()/.exec(prototype) ?? [];
}

export const NAMES_IN_OPTIONS: Partial<Record<string, NamesIn>> = {
  net: hostNames,
  python: pathNames,
  store: pathNames,
  requires: (list) => entriesOf(list).flatMap(pluginFileNames),
};

/** A failed request names its host as a URL spells it, whatever the value was given for. */
function addressForms(value: string): string[] {
  if (!URL.canParse(value) || new URL(value).host === "") {
    return /^[^\s,]+[.:][^\s,]+$/.test(value) ? hostNames(value.replace(/\/.*/, "")) : [];
  }
  const { href, host, hostname, password } = new URL(value);
  return [href, host, hostname, password, unescape(password)];
}

export function keepSecret(
  secrets: Secrets,
  spelling: string,
  value: string,
  namesIn: NamesIn | undefined,
): void {
  const forms = [
    value,
    ...value.split("\n").map((line) => line.trim()),
    JSON.stringify(value).slice(1, -1),
    encodeURIComponent(value),
    ...addressForms(value.trim()),
  ];
  for (const form of forms) secrets.add(form, spelling);
  for (const name of namesIn?.(value) ?? []) secrets.add(name, spelling, true);
}
