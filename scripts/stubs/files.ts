// The files that have a written part. It declares every operation that the rest of the file lacks.
import { readFileSync } from "node:fs";
import { format, resolveConfig } from "prettier";
import { packageFile } from "../../src/base/lazy.ts";
import { type Declaration, declarations, type Dialect } from "./declaration.ts";
import { lua } from "./lua.ts";
import { python } from "./python.ts";
import { pluginTypes, programTypes } from "./typescript.ts";

const WRITTEN_PART = /(Written by `npm run stubs`.*\n)[^]*?(^.*End of the written part)/m;

export const STUBS: Record<string, Dialect> = {
  "api/api.py": python,
  "api/api.lua": lua,
  "api/api.d.ts": pluginTypes,
  "src/embed/types.ts": programTypes,
};

/** What the file should hold. */
export async function currentText(
  name: string,
  dialect: Dialect,
  all: readonly Declaration[] = declarations(),
): Promise<string> {
  const file = packageFile(name);
  const text = readFileSync(file, "utf8");
  const byHand = text.replace(WRITTEN_PART, "");
  const written = all
    .filter(({ onlyFor }) => onlyFor !== "sandboxes" || dialect.isForSandbox)
    .filter((each) => !dialect.declares(each.name).test(byHand))
    .map((each) => dialect.write(each));
  const part = ["", ...written, ""].join(dialect.gap).slice(1);
  const result = text.replace(WRITTEN_PART, (_, begin: string, end: string) => begin + part + end);
  if (!name.endsWith(".ts")) return result;
  return format(result, { ...(await resolveConfig(file)), filepath: file });
}
