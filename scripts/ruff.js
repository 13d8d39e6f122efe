// Lints and formats the Python files with Ruff's build for Node, so that npm installs all tools.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { PositionEncoding, Workspace } from "@astral-sh/ruff-wasm-nodejs";

const ruff = new Workspace(
  {
    "line-length": 100,
    "target-version": "py39",
    lint: {
      select: ["E", "W", "F", "I", "B", "UP", "SIM", "C4", "RET"],
      isort: { "known-first-party": ["api", "_plugbus"] },
    },
  },
  PositionEncoding.Utf16,
);

const listing = ["ls-files", "--cached", "--others", "--exclude-standard", "*.py"];
const files = execFileSync("git", listing, { encoding: "utf8" }).split("\n").filter(existsSync);
const problems = [];

for (const file of files) {
  const source = readFileSync(file, "utf8");
  const formatted = ruff.format(source);
  if (process.argv.includes("--write")) writeFileSync(file, formatted);
  else if (formatted !== source) problems.push(`${file}: not formatted; run npm run format`);
  for (const { start_location: start, code, message } of ruff.check(formatted)) {
    problems.push(`${file}:${start.row}: ${code ?? "error"} ${message}`);
  }
}

console.log([...problems, `ruff: ${files.length} files, ${problems.length} problems`].join("\n"));
process.exitCode = problems.length > 0 ? 1 : 0;
