// Has esbuild turn the `await`s of functions into calls of `then`: see awaits.ts.
import type Esbuild from "esbuild";

const WITHOUT_AWAIT = { "async-await": false, "async-generator": false, "for-await": false };

/** Each is as long as what it stands for, and parses in the same places. */
const OPERATOR = { real: "await", masks: ["~~~~~", "~-~-~", "~+~+~"] };
const LOOP = { real: "for await", masks: ["$_$_: for", "_$_$: for"] };

type Transform = (source: string, supported: Record<string, boolean>) => Esbuild.TransformResult;

/** The indices of the `await`s that esbuild has refused for being at the top level. */
function topLevelAwaits(source: string, error: unknown): number[] {
  const lineStarts = [...source.matchAll(/^/gm)]
    .map(({ index }) => index)
    .filter((index) => source.slice(index - 1, index + 1) !== "\r\n");
  return ((error as Partial<Esbuild.BuildFailure>).errors ?? []).flatMap(({ text, location }) => {
    if (!location || !text.startsWith("Top-level await")) return [];
    const start = lineStarts[location.line - 1] ?? 0;
    // Its columns count bytes.
    const before = Buffer.from(source.slice(start, start + location.column)).subarray(
      0,
      location.column,
    );
    return [start + before.toString().length];
  });
}

function inDisguise(
  source: string,
  places: number[],
  transform: Transform,
): Esbuild.TransformResult {
  const [operator, loop] = [OPERATOR, LOOP].map(({ masks }) =>
    masks.find((mask) => !source.includes(mask.slice(0, OPERATOR.real.length - 1))),
  );
  if (!operator || !loop) throw new Error("the source has every mask in it");
  const disguised = source.replace(
    /(\bfor\s+)?\bawait\b/g,
    (found, head: string | undefined, at: number) => {
      if (!places.includes(at + (head?.length ?? 0))) return found;
      return head ? loop + head.slice("for ".length) : operator;
    },
  );
  const result = transform(disguised, WITHOUT_AWAIT);
  const code = result.code.replaceAll(operator, `${OPERATOR.real} `).replaceAll(loop, LOOP.real);
  return { ...result, code };
}

/** esbuild cannot lower an `await` at the top level, nor leave it, so that one goes in disguise. */
export function lowerAwaits(source: string, transform: Transform): Esbuild.TransformResult {
  try {
    return transform(source, WITHOUT_AWAIT);
  } catch (error) {
    try {
      return inDisguise(source, topLevelAwaits(source, error), transform);
    } catch {
      // A syntax error, or `continue` to the label of a top-level `for await`.
      return transform(source, {});
    }
  }
}
