// Guesses the encoding of text that is not Unicode.
import type * as Detector from "jschardet";
import { lazy } from "./lazy.ts";

const detector = lazy((require) => require("jschardet") as typeof Detector);

export const WESTERN = "Windows-1252";
/** What editors save in, by the detector's names. iconv-lite knows each. */
const CANDIDATES = [
  ...[1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257].map((page) => `cp${page}`),
  ...["cp874", "cp866", "koi8-r", "gb18030", "big5", "cp932", "euc-jp", "cp949"],
];
/** In trials with short phrases, the detector was never wrong above this. */
const SURE = 0.3;

const SIGNS = "\u00a0€£¢§©®™°±×÷µ·•…–—‘’‚“”„«»";
const ALPHABETS = ["äöüßé", "àâæçéèêëîïôœùûü", "áéíñóúü¿¡ªº", "áàâãçéêíóôõúªº", "àèéìòù", "åæøäöé"];

/**
 * Western text has few letters beyond ASCII, all from one language's alphabet, and in words that have
 * ASCII letters too. The detector cannot tell from so little.
 */
export function looksWestern(text: string): boolean {
  const rest = text
    .replace(new RegExp(`(?<!\\P{ASCII}\\p{L})[${SIGNS}](?![${SIGNS}]{2})`, "gu"), " ")
    .replace(/(?<=[\dm] ?)[²³¼½¾]/g, " ")
    .toLowerCase();
  const words = rest.match(/[a-z]*\P{ASCII}[a-z\P{ASCII}]*/gu) ?? [];
  const isLatin = (word: string): boolean => word.length === 1 || /[a-z]/.test(word);
  const letters = rest.match(/\P{ASCII}/gu) ?? [];
  return (
    words.every((word) => isLatin(word) && !/\P{ASCII}{3}/u.test(word)) &&
    ALPHABETS.some((alphabet) => letters.every((letter) => alphabet.includes(letter)))
  );
}

/** The code around the text would only make the detector less sure. */
export function detect(bytes: Buffer): { encoding: string; isSure: boolean } {
  const phrases = bytes.toString("latin1").match(/[^\n"'=;#]*[\x80-\xff][^\n"'=;#]*/g) ?? [];
  const sample = Buffer.from(phrases.join(" "), "latin1");
  const { encoding, confidence } = detector().detect(sample, { detectEncodings: CANDIDATES });
  return { encoding: encoding ?? WESTERN, isSure: encoding !== null && confidence >= SURE };
}
