// What Emscripten's C library leaves to JavaScript of os.date, os.time and os.clock.
import type { Pointer } from "./api.ts";

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
/** The fields of `struct tm`, in order. */
const FIELDS = "sec min hour mday mon year wday yday isdst gmtoff".split(" ");
const ABBREVIATIONS: Record<string, string> = {
  c: "%a %b %e %T %Y",
  D: "%m/%d/%y",
  F: "%Y-%m-%d",
  h: "%b",
  r: "%I:%M:%S %p",
  R: "%H:%M",
  T: "%H:%M:%S",
  x: "%D",
  X: "%T",
};

/** Seconds east of UTC. */
const offsetAt = (time: number): number => -60 * new Date(time).getTimezoneOffset();

function standardOffset(year: number): number {
  return Math.min(offsetAt(Date.UTC(year, 0)), offsetAt(Date.UTC(year, 6)));
}

function dayOfYear(date: Date): number {
  return Math.floor((date.getTime() - Date.UTC(date.getUTCFullYear(), 0)) / DAY);
}

/** One conversion of strftime in the C locale. The UTC fields of `date` are the wall clock's. */
function convert(letter: string, date: Date, offset: number): string {
  const longer = ABBREVIATIONS[letter];
  if (longer) return longer.replace(/%(.)/g, (_, each: string) => convert(each, date, offset));
  const pad = (value: number, width = 2, fill = "0"): string =>
    String(Math.floor(value)).padStart(width, fill);
  const name = (options: Intl.DateTimeFormatOptions): string =>
    date.toLocaleString("en-US", { timeZone: "UTC", ...options });
  const fromMonday = (date.getUTCDay() + 6) % 7;
  // An ISO week belongs to the year of its Thursday.
  const thursday = new Date(date.getTime() + (3 - fromMonday) * DAY);
  const minutesOff = Math.abs(offset) / 60;
  const conversions: Record<string, () => string | number> = {
    a: () => name({ weekday: "short" }),
    A: () => name({ weekday: "long" }),
    b: () => name({ month: "short" }),
    B: () => name({ month: "long" }),
    C: () => pad(date.getUTCFullYear() / 100),
    d: () => pad(date.getUTCDate()),
    e: () => pad(date.getUTCDate(), 2, " "),
    g: () => pad(thursday.getUTCFullYear() % 100),
    G: () => thursday.getUTCFullYear(),
    H: () => pad(date.getUTCHours()),
    I: () => pad(date.getUTCHours() % 12 || 12),
    j: () => pad(dayOfYear(date) + 1, 3),
    m: () => pad(date.getUTCMonth() + 1),
    M: () => pad(date.getUTCMinutes()),
    n: () => "\n",
    p: () => (date.getUTCHours() < 12 ? "AM" : "PM"),
    S: () => pad(date.getUTCSeconds()),
    t: () => "\t",
    u: () => fromMonday + 1,
    U: () => pad((dayOfYear(date) + 7 - date.getUTCDay()) / 7),
    V: () => pad(dayOfYear(thursday) / 7 + 1),
    w: () => date.getUTCDay(),
    W: () => pad((dayOfYear(date) + 7 - fromMonday) / 7),
    y: () => pad(date.getUTCFullYear() % 100),
    Y: () => date.getUTCFullYear(),
    z: () => (offset < 0 ? "-" : "+") + pad(minutesOff / 60) + pad(minutesOff % 60),
    Z: () => (offset === 0 ? "UTC" : convert("z", date, offset)),
  };
  return String(conversions[letter]?.() ?? letter);
}

export function timeImports(machine: {
  bytes: Buffer;
  read(start: Pointer): string;
}): Record<string, unknown> {
  const field = (tm: Pointer, name: string): number =>
    machine.bytes.readInt32LE(tm + 4 * FIELDS.indexOf(name));
  const readWallClock = (tm: Pointer): [number, number, number, number, number, number] => {
    const get = field.bind(undefined, tm);
    return [get("year") + 1900, get("mon"), get("mday"), get("hour"), get("min"), get("sec")];
  };
  const write = (time: number, tm: Pointer, isLocal: boolean): void => {
    const offset = isLocal ? offsetAt(time) : 0;
    const date = new Date(time + 1000 * offset);
    const year = date.getUTCFullYear();
    const clock = [date.getUTCSeconds(), date.getUTCMinutes(), date.getUTCHours()];
    const day = [date.getUTCDate(), date.getUTCMonth(), year - 1900, date.getUTCDay()];
    const isSummer = isLocal && offset > standardOffset(year);
    [...clock, ...day, dayOfYear(date), Number(isSummer), offset].forEach((value, index) => {
      machine.bytes.writeInt32LE(value | 0, tm + 4 * index);
    });
  };
  return {
    emscripten_date_now: Date.now,
    _emscripten_get_now_is_monotonic: () => 1,
    _tzset_js: () => undefined,
    _gmtime_js(seconds: bigint, tm: Pointer) {
      write(1000 * Number(seconds), tm, false);
    },
    _localtime_js(seconds: bigint, tm: Pointer) {
      write(1000 * Number(seconds), tm, true);
    },
    _mktime_js(tm: Pointer) {
      const time = new Date(...readWallClock(tm)).getTime();
      if (Number.isNaN(time)) return -1n;
      write(time, tm, true);
      return BigInt(time / 1000);
    },
    // Lua asks for one conversion at a time. The modifiers E and O mean nothing in the C locale.
    strftime(target: Pointer, size: number, format: Pointer, tm: Pointer) {
      const date = new Date(Date.UTC(...readWallClock(tm)));
      const text = convert(machine.read(format).slice(-1), date, field(tm, "gmtoff"));
      return machine.bytes.write(text, target, size);
    },
  };
}
