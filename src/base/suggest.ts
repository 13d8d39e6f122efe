// Suggestions for a misspelt name.
import { distance } from "fastest-levenshtein";

/** The known word that is nearest to `word`, letter case aside. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  const distanceTo = (other: string): number => distance(word.toLowerCase(), other.toLowerCase());
  return known.toSorted((a, b) => distanceTo(a) - distanceTo(b))[0];
}
