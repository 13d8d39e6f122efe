// Times and wall clocks, for os.date and os.time on both engines.

/** What a calendar and a clock show. Months and days count from 1. */
export interface WallClock {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly min: number;
  readonly sec: number;
}

export interface Moment extends WallClock {
  /** From 0, which is Sunday. */
  readonly weekday: number;
  /** From 0. */
  readonly yearDay: number;
  readonly isSummer: boolean;
  /** Seconds east of UTC. */
  readonly offset: number;
  /** A time that Date can hold, at which the zone's rules are the same. Not for UTC. */
  readonly localDate: Date | undefined;
}

export const NO_SUCH_DATE = "date result cannot be represented in this installation";

const HOUR = 3600;
const DAY = 24 * HOUR;
const SEASON = 91 * DAY;
/** After 400 years the calendar repeats, weekdays and all. */
const CYCLE = { years: 400, seconds: 146_097n * BigInt(DAY) };
/** So many cycles from 1970, a zone's rules no longer change, and Date still has room. */
const NEAR_CYCLES = 2n;
/** C keeps the years since 1900 in an `int`. */
const YEARS = { first: 1900 - 2 ** 31, last: 1899 + 2 ** 31 };

/** Splits a time into whole cycles, and a rest that Date can hold. */
function bringNear(time: bigint): { cycles: number; near: number } {
  const all = time / CYCLE.seconds;
  const cycles =
    all > NEAR_CYCLES ? all - NEAR_CYCLES : all < -NEAR_CYCLES ? all + NEAR_CYCLES : 0n;
  return { cycles: Number(cycles), near: Number(time - cycles * CYCLE.seconds) };
}

/** `getTimezoneOffset` would drop the seconds that old offsets have. */
function offsetAt(time: number): number {
  const date = new Date(1000 * time);
  const day = Date.UTC(date.getFullYear(), date.getMonth(), date.getDate()) / 1000;
  return day + date.getHours() * HOUR + date.getMinutes() * 60 + date.getSeconds() - time;
}

/** Date does not tell. Summer time is when clocks are ahead of a season before and of one after. */
function isSummerAt(time: number): boolean {
  const offset = offsetAt(time);
  const isAhead = (seasons: number): boolean => offset > offsetAt(time + seasons * SEASON);
  return [-2, -1, -3].some(isAhead) && [2, 1, 3].some(isAhead);
}

/** Nothing if the year is too large for C. */
export function momentAt(time: bigint, zone: "local" | "UTC"): Moment | undefined {
  const { cycles, near } = bringNear(time);
  const isLocal = zone === "local";
  const offset = isLocal ? offsetAt(near) : 0;
  const date = new Date(1000 * (near + offset));
  const year = date.getUTCFullYear() + cycles * CYCLE.years;
  if (year < YEARS.first || year > YEARS.last) return undefined;
  return {
    year,
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    min: date.getUTCMinutes(),
    sec: date.getUTCSeconds(),
    weekday: date.getUTCDay(),
    yearDay: Math.floor((near + offset - Date.UTC(date.getUTCFullYear(), 0) / 1000) / DAY),
    isSummer: isLocal && isSummerAt(near),
    offset,
    localDate: isLocal ? new Date(1000 * near) : undefined,
  };
}

/** When a clock in UTC shows this. Any field may be out of its range. */
function timeInUtc({ year, month, day, hour, min, sec }: WallClock): bigint {
  const wholeYear = year + Math.trunc((month - 1) / 12);
  const cycles = Math.trunc((wholeYear - 2000) / CYCLE.years);
  const first = Date.UTC(wholeYear - cycles * CYCLE.years, (month - 1) % 12) / 1000;
  const seconds = first + (day - 1) * DAY + hour * HOUR + min * 60 + sec;
  return BigInt(cycles) * CYCLE.seconds + BigInt(seconds);
}

/** The offset of a local clock that shows what one in UTC shows at `shown`. */
function offsetOfClock(shown: number, isSummer: boolean | undefined): number {
  const [before, after] = [offsetAt(shown - DAY), offsetAt(shown + DAY)];
  const fitting = [before, after].filter((offset) => offsetAt(shown - offset) === offset);
  // A time that is shown twice is the first; one that is skipped counts on from before the change.
  const usual = fitting[0] ?? before;
  if (isSummer === undefined) return usual;
  // A caller who names the kind of time gets the nearest offset of that kind, as in C.
  const seasons = [-1, 1, -2, 2, -3, 3].map((count) => shown + count * SEASON);
  const nearby = [...fitting.map((offset) => shown - offset), shown - DAY, shown + DAY, ...seasons];
  const sample = nearby.find((time) => isSummerAt(time) === isSummer);
  return sample === undefined ? usual + (isSummer ? HOUR : -HOUR) : offsetAt(sample);
}

/** When the local clock shows this. */
export function timeOf(clock: WallClock, isSummer: boolean | undefined): bigint {
  const shown = timeInUtc(clock);
  return shown - BigInt(offsetOfClock(bringNear(shown).near, isSummer));
}
