// A Python plugin's requirements.txt: what may be in it, and how to ask whether it is met.
import { readFileSync } from "node:fs";
import path from "node:path";
import { Refusal } from "../base/errors.ts";
import { stat } from "../base/files.ts";
import { packageFile } from "../base/lazy.ts";
import { decodeText } from "../base/text.ts";
import { printable } from "./text.ts";

const WHERE_TO_LOOK =
  /^((-[if]|--(extra-)?index-url|--find-links)[ =]\S+|--no-index|--pre|--require-hashes)$/;
const BY_NAME = /^[a-z\d][\w.-]*\s*(\[[\w\s,.-]*\])?\s*(\(?[<>=!~][\w\s<>=!~.,*+()-]*)?$/i;
const WHEEL = /^([a-z\d][\w.-]*(\[[\w\s,.-]*\])?\s*@\s*)?[^\s-]\S*\.whl(#\S*)?$/i;
/** pip takes such a name for a file. */
const ARCHIVE = /\.(zip|tar|tgz|tbz|txz|tlz|gz|bz2|xz|lz|lzma)\s*(\[.*)?$/i;

/** Without comments, and with continued lines joined. */
export function requirementLines(directory: string): string[] {
  const file = path.join(directory, "requirements.txt");
  if (!stat(file)?.isFile()) return [];
  return decodeText(readFileSync(file))
    .replace(/\\\r?\n/g, " ")
    .split(/\r\n|\r|\n/)
    .map((line) =>
      line
        .replace(/(^|\s)#.*/, "")
        .replace(/[ \t]+/g, " ")
        .trim(),
    )
    .filter(Boolean);
}

/** Anything else has pip run a build, or read lines and variables that the user has not seen. */
function isPlain(line: string): boolean {
  if (printable(line) !== line || line.includes("${") || line.endsWith("\\")) return false;
  if (WHERE_TO_LOOK.test(line)) return true;
  const withoutHashes = line.replace(/ --hash[ =]\w+:\w+/g, "");
  const requirement = withoutHashes.replace(/\s*;.*/, "");
  if (/\s-/.test(withoutHashes) || ARCHIVE.test(requirement)) return false;
  return BY_NAME.test(requirement) || WHEEL.test(requirement);
}

export function requirementsIn(directory: string): string[] {
  const lines = requirementLines(directory);
  const odd = lines.find((line) => !isPlain(line));
  if (odd === undefined) return lines;
  throw new Refusal(`requirements.txt may name only packages, wheels and indexes, not "${odd}"`);
}

/** The arguments with which a Python prints what `unmetIn` reads. */
export function inquiry(lines: readonly string[]): string[] {
  return [packageFile("hosts/python/unmet.py"), ...lines];
}

/** A sentence for each requirement that is not met. */
export function unmetIn(output: string): string[] {
  const answer = /^plugbus (\[.*\])\s*$/m.exec(output)?.[1];
  if (answer === undefined) throw new Refusal("Python did not say which packages it has");
  return JSON.parse(answer) as string[];
}
