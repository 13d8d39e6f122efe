// Recognizes a line that was written to take trust away, however it is spelt. Ignoring such a line
// would run a stranger's plugin as trusted.
import { isNear } from "../base/suggest.ts";
import type { Setting } from "./ini.ts";
import { boolean } from "./option-types.ts";

/** `tested` is two letters from `trusted`, and a note that a file may well have. */
function meansTrusted(key: string): boolean {
  return /^(is[-_ ]?)?trust(ed)?$/i.test(key) || (isNear(key, "trusted") && !/^tested$/i.test(key));
}

export function withholdsTrust({ key, value }: Setting): boolean {
  if (value === undefined) return /^trusted\W+(false|no|off|0)\b/i.test(key);
  // A variable may hold either.
  const mayBe = (wanted: boolean): boolean =>
    value.includes("${env:") || boolean.parse(value.replace(/[;#].*/, "")) === wanted;
  if (/^(un|not?)[-_ ]?trusted$/i.test(key)) return mayBe(true);
  return meansTrusted(key) && mayBe(false);
}
