// What Emscripten's C library leaves to JavaScript of os.date, os.time and os.clock.
import { type Moment, momentAt, NO_SUCH_DATE, timeOf } from "../calendar.ts";
import { convert } from "../strftime.ts";
import type { Pointer } from "./api.ts";

export function timeImports(machine: {
  bytes: Buffer;
  read(start: Pointer): string;
  raise(message: string): never;
}): Record<string, unknown> {
  /** Lua formats a time right after it has broken it down. */
  let latest: Moment;

  /** Into a `struct tm`. */
  const write = (at: Moment, tm: Pointer): void => {
    const date = [at.day, at.month - 1, at.year - 1900, at.weekday, at.yearDay];
    [at.sec, at.min, at.hour, ...date, Number(at.isSummer), at.offset].forEach((value, index) => {
      machine.bytes.writeInt32LE(value, tm + 4 * index);
    });
  };
  // The C code around these has no way to hear of a failure.
  const breakDown = (zone: "local" | "UTC") => (time: bigint, tm: Pointer) => {
    write((latest = momentAt(time, zone) ?? machine.raise(NO_SUCH_DATE)), tm);
  };
  return {
    emscripten_date_now: Date.now,
    _emscripten_get_now_is_monotonic: () => 1,
    _tzset_js: () => undefined,
    _gmtime_js: breakDown("UTC"),
    _localtime_js: breakDown("local"),
    _mktime_js(tm: Pointer) {
      const field = (index: number): number => machine.bytes.readInt32LE(tm + 4 * index);
      const clock = { sec: field(0), min: field(1), hour: field(2) };
      const date = { day: field(3), month: field(4) + 1, year: field(5) + 1900 };
      const isdst = field(8);
      const time = timeOf({ ...clock, ...date }, isdst < 0 ? undefined : isdst > 0);
      const at = momentAt(time, "local");
      if (!at) return -1n;
      write(at, tm);
      return time;
    },
    // Lua asks for one conversion at a time.
    strftime: (target: Pointer, size: number, format: Pointer) =>
      machine.bytes.write(convert(machine.read(format).slice(1), latest) ?? "", target, size),
  };
}
