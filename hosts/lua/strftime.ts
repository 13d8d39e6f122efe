// The conversions of os.date, as C has them in its own locale.
import type { Moment } from "./calendar.ts";

const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
const MONTHS =
  "January February March April May June July August September October November December".split(
    " ",
  );
/** Each knows the abbreviations of the zones near it. */
const LOCALES = "en-US en-GB en-IN en-AU en-ZA en-SG en-HK en-CA id-ID ja-JP".split(" ");

const pad = (value: number, width = 2, fill = "0"): string =>
  String(Math.floor(value)).padStart(width, fill);
const lastTwoDigits = (year: number): string => pad(((year % 100) + 100) % 100);
const sinceMonday = (at: Moment): number => (at.weekday + 6) % 7;
const daysIn = (year: number): number =>
  year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 366 : 365;

/** An ISO week belongs to the year of its Thursday. */
function isoWeek(at: Moment): { year: number; week: number } {
  const thursday = at.yearDay + 3 - sinceMonday(at);
  if (thursday >= daysIn(at.year)) return { year: at.year + 1, week: 1 };
  if (thursday >= 0) return { year: at.year, week: thursday / 7 + 1 };
  return { year: at.year - 1, week: (thursday + daysIn(at.year - 1)) / 7 + 1 };
}

function offsetText({ offset }: Moment): string {
  const minutes = Math.abs(offset) / 60;
  return (offset < 0 ? "-" : "+") + pad(minutes / 60) + pad(minutes % 60);
}

/** By what Date says of the zone, since Intl is slow. */
const abbreviations = new Map<string, string>();

function lookUpAbbreviation(date: Date): string | undefined {
  for (const locale of LOCALES) {
    const parts = new Intl.DateTimeFormat(locale, { timeZoneName: "short" }).formatToParts(date);
    const name = parts.find((part) => part.type === "timeZoneName")?.value ?? "";
    if (/^[A-Z]+$/.test(name)) return name;
  }
  return undefined;
}

/** A zone without a known abbreviation goes by its offset, as `+03` or `+0545`. */
function zoneName(at: Moment): string {
  if (!at.localDate) return "UTC";
  const zone = at.localDate.toTimeString().replace(/^\S+/, "");
  let name = abbreviations.get(zone);
  if (name === undefined) {
    name = lookUpAbbreviation(at.localDate) ?? offsetText(at).replace(/00$/, "");
    abbreviations.set(zone, name);
  }
  return name;
}

/** A string stands for the conversions in it. */
const CONVERSIONS: Record<string, string | ((at: Moment) => string | number | undefined)> = {
  a: (at) => WEEKDAYS[at.weekday]?.slice(0, 3),
  A: (at) => WEEKDAYS[at.weekday],
  b: (at) => MONTHS[at.month - 1]?.slice(0, 3),
  B: (at) => MONTHS[at.month - 1],
  c: "%a %b %e %T %Y",
  C: (at) => Math.floor(at.year / 100),
  d: (at) => pad(at.day),
  D: "%m/%d/%y",
  e: (at) => pad(at.day, 2, " "),
  F: "%Y-%m-%d",
  g: (at) => lastTwoDigits(isoWeek(at).year),
  G: (at) => isoWeek(at).year,
  h: "%b",
  H: (at) => pad(at.hour),
  I: (at) => pad(at.hour % 12 || 12),
  j: (at) => pad(at.yearDay + 1, 3),
  m: (at) => pad(at.month),
  M: (at) => pad(at.min),
  n: "\n",
  p: (at) => (at.hour < 12 ? "AM" : "PM"),
  r: "%I:%M:%S %p",
  R: "%H:%M",
  S: (at) => pad(at.sec),
  t: "\t",
  T: "%H:%M:%S",
  u: (at) => sinceMonday(at) + 1,
  U: (at) => pad((at.yearDay + 7 - at.weekday) / 7),
  V: (at) => pad(isoWeek(at).week),
  w: (at) => at.weekday,
  W: (at) => pad((at.yearDay + 7 - sinceMonday(at)) / 7),
  x: "%D",
  X: "%T",
  y: (at) => lastTwoDigits(at.year),
  Y: (at) => at.year,
  z: offsetText,
  Z: zoneName,
  "%": "%",
};

/** Takes what follows a `%`. Nothing if that is no conversion. */
export function convert(specifier: string, at: Moment): string | undefined {
  // E and O ask for a locale's other forms, and this one has none.
  const conversion = CONVERSIONS[specifier.replace(/^E(?=[cCxXyY])|^O(?=[deHImMSuUVwWy])/, "")];
  if (typeof conversion === "function") return conversion(at)?.toString();
  return conversion?.replace(/%(.)/g, (_, letter: string) => convert(letter, at) ?? "");
}
