// Searches the user's npm registry and the host's catalogue.
import { messageOf } from "../base/errors.ts";
import { isObject } from "../base/values.ts";
import type { HostFolder } from "../folder/host-folder.ts";
import { BUILT_IN_IDS, CATALOG_PREFIX, readCatalog, runsHere } from "./catalog.ts";
import { npm } from "./npm.ts";
import { isPackageName } from "./survey.ts";
import { printable } from "./text.ts";
import type { Found, Packages } from "./types.ts";
import { npmHome } from "./workspace.ts";

export const KEYWORD = "plugbus-plugin";
/** npm's own default is to try for over a minute. */
const IMPATIENT = ["--fetch-retries=0", "--fetch-timeout=20000"];

const text = (value: unknown): string => (typeof value === "string" ? printable(value) : "");

function hasAll(words: readonly string[], ...texts: string[]): boolean {
  const whole = texts.join(" ").toLowerCase();
  return words.every((word) => whole.includes(word.toLowerCase()));
}

async function inRegistry(folder: HostFolder, words: readonly string[]): Promise<Found[]> {
  const command = ["search", "--json", "--searchlimit=100", ...IMPATIENT];
  const output = await npm(command, [`keywords:${KEYWORD}`, ...words], { cwd: npmHome(folder) });
  return (JSON.parse(output) as unknown[]).filter(isObject).flatMap((result) => {
    const [name, version, description] = [
      text(result.name),
      text(result.version),
      text(result.description),
    ];
    const keywords = [result.keywords].flat().flatMap((each) => text(each).split(/[\s,]+/));
    // Not every registry knows `keywords:`, and some take the words as mere hints.
    if (!keywords.includes(KEYWORD) || !isPackageName(name)) return [];
    if (!hasAll(words, name, description, ...keywords)) return [];
    const person = [result.author, result.publisher].find(isObject);
    const author = text(result.author) || text(person?.name ?? person?.username);
    const spec = /^\d[\w.+-]*$/.test(version) ? `${name}@${version}` : `${name}@latest`;
    return [{ spec, name, version, description, author, source: "npm" as const }];
  });
}

async function inCatalog(folder: HostFolder, words: readonly string[]): Promise<Found[]> {
  const entries = (await readCatalog(folder))?.entries ?? [];
  return entries
    .filter(({ id }) => !BUILT_IN_IDS.includes(id))
    .filter((each) =>
      hasAll(words, each.id, each.name, each.description, each.author, each.category),
    )
    .map(({ id, name, description, author, releases, type }) => ({
      spec: CATALOG_PREFIX + id,
      name: name || id,
      version: releases[0]?.version ?? "",
      description: runsHere(type) ? description : `${description} (no build for this platform)`,
      author,
      source: "catalog",
    }));
}

export async function search(folder: HostFolder, query: string): ReturnType<Packages["search"]> {
  const words = query.split(/\s+/).filter(Boolean);
  const answers = await Promise.allSettled([inRegistry(folder, words), inCatalog(folder, words)]);
  return {
    found: answers.flatMap((each) => (each.status === "fulfilled" ? each.value : [])),
    problems: answers.flatMap((each) =>
      each.status === "rejected" ? [printable(messageOf(each.reason).replace(/\n\s*/g, " "))] : [],
    ),
  };
}
