// The packages with a binary that an install may lack, and what to say then.
import { messageOf } from "./errors.ts";

/** Who needs each. isolated-vm and esbuild have messages of their own. */
const PARTS = new Map([
  ["koffi", "native plugins need"],
  ["libsql", "the option store needs"],
]);

/** What to throw for a package that did not load. */
export function explainMissing(name: string, error: unknown): unknown {
  const whoNeeds = PARTS.get(name);
  if (whoNeeds === undefined) return error;
  const [cause = ""] = messageOf(error).split("\n");
  return new Error(
    `${whoNeeds} the package ${name}, with its binary for ${process.platform} ${process.arch}. ` +
      "Install plugbus again on this machine, with optional dependencies; " +
      `docs/platforms.md says where there is none (${cause})`,
    { cause: error },
  );
}
