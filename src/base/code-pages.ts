// Guesses the encoding of text that is not Unicode.
import type * as Detector from "jschardet";
import { lazy } from "./lazy.ts";

const detector = lazy((require) => require("jschardet") as typeof Detector);

export const WESTERN = "Windows-1252";
/** What editors save in, by the detector's names. */
const CANDIDATES = [
  ...[1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257].map((page) => `cp${page}`),
  ...["cp874", "cp866", "koi8-r", "gb18030", "big5", "cp932", "euc-jp", "cp949"],
];
const OTHER_LATIN = /125[047]$/;
/** The detector's confidence, and the bytes beyond ASCII that it must rest on. */
const SURE = { confidence: 0.3, bytes: 16 };
const WORTH_A_DOUBT = 0.1;

const SIGNS = "\u00a0€£¢§©®™°±×÷µ·•…–—‘’‚“”„«»";
const ALPHABETS = ["äöüßé", "àâæçéèêëîïôœùûü", "áéíñóúü¿¡ªº", "áàâãçéêíóôõúªº", "àèéìòù", "åæøäöé"];
/** Other letters in Central Europe. */
const CONFUSABLE = /[àãåæèêìïñòõøùû]/;

export interface Guess {
  readonly encoding: string;
  readonly isSure: boolean;
}

/** The code around the text would only make the detector less sure. */
function detect(bytes: Buffer): { encoding: string | null; confidence: number } {
  const phrases = bytes.toString("latin1").split(/[\n"'=;#]/);
  const sample = phrases.filter((each) => /\P{ASCII}/u.test(each)).join(" ");
  return detector().detect(Buffer.from(sample, "latin1"), { detectEncodings: CANDIDATES });
}

function withoutSigns(text: string): string {
  return text.replace(new RegExp(`[${SIGNS}]|(?<=[\\dm] ?)[²³¼½¾]`, "gu"), " ").toLowerCase();
}

/** In Shift-JIS these signs are the first half of a character. */
const HALF_A_CHARACTER = /(?<![a-z])[‚•’”–—…][^\s"',.)]|“(?!.*”)|‘(?!.*’)|[“‘]\P{ASCII}/iu;

/** A Western word has ASCII letters too, but for one such as "à" among others. */
function hasOnlyLatinWords(text: string): boolean {
  const words = withoutSigns(text).match(/[a-z]*\P{ASCII}[a-z\P{ASCII}]*/gu) ?? [];
  const strange = words.filter((word) => !/[a-z]/.test(word));
  const areExplained = strange.length < words.length && strange.every(({ length }) => length === 1);
  return !HALF_A_CHARACTER.test(text) && (strange.length === 0 || areExplained);
}

/**
 * `asWestern` is the text as Windows-1252. The detector cannot tell that from a few letters, so it is
 * known by their all being from one language's alphabet.
 */
export function guessEncoding(bytes: Buffer, asWestern: string): Guess {
  const letters = withoutSigns(asWestern).match(/\P{ASCII}/gu) ?? [];
  if (!ALPHABETS.some((alphabet) => letters.every((letter) => alphabet.includes(letter)))) {
    const { encoding, confidence } = detect(bytes);
    const evidence = bytes.filter((byte) => byte > 0x7f).length;
    const isSure = encoding !== null && confidence >= SURE.confidence && evidence >= SURE.bytes;
    return { encoding: encoding ?? WESTERN, isSure };
  }
  const rival = letters.some((letter) => CONFUSABLE.test(letter)) ? detect(bytes) : undefined;
  const hasRival =
    rival && OTHER_LATIN.test(rival.encoding ?? "") && rival.confidence >= WORTH_A_DOUBT;
  return { encoding: WESTERN, isSure: !hasRival && hasOnlyLatinWords(asWestern) };
}
