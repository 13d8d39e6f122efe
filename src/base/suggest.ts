// Suggestions for a misspelt name.
import type * as Levenshtein from "fastest-levenshtein";
import { lazy } from "./lazy.ts";

const levenshtein = lazy((require) => require("fastest-levenshtein") as typeof Levenshtein);

/** Whether one could be a slip of the fingers for the other, letter case aside. */
export function isNear(word: string, other: string): boolean {
  const allowed = Math.min(word.length, other.length) < 4 ? 1 : 2;
  return levenshtein().distance(word.toLowerCase(), other.toLowerCase()) <= allowed;
}

/** The known word that is nearest to `word`, letter case aside. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  const { distance } = levenshtein();
  const distanceTo = (other: string): number => distance(word.toLowerCase(), other.toLowerCase());
  return known.toSorted((a, b) => distanceTo(a) - distanceTo(b))[0];
}
