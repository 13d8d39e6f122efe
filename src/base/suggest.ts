// Suggestions for a misspelt name.
import type * as Levenshtein from "fastest-levenshtein";
import { lazy } from "./lazy.ts";

const levenshtein = lazy((require) => require("fastest-levenshtein") as typeof Levenshtein);

/** The known word that is nearest to `word`, letter case aside. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  const { distance } = levenshtein();
  const distanceTo = (other: string): number => distance(word.toLowerCase(), other.toLowerCase());
  return known.toSorted((a, b) => distanceTo(a) - distanceTo(b))[0];
}
