// npm run soak:tenants [MINUTES [CALLS A SECOND]]: calls 49 plugins while a fiftieth makes trouble.
import { children, Tenancy, TROUBLES, tryTroubles } from "../bench/tenancy.ts";

const MINUTES = Number(process.argv[2] ?? 10);
const CALLS_A_SECOND = process.argv[3] === undefined ? undefined : Number(process.argv[3]);
const SPELL_MS = 3000;
/** The host's resident size at the end, over that at half time. */
const ALLOWED_GROWTH = 1.15;
const ALLOWED_DELAY = 3;

const tenancy = await Tenancy.start(CALLS_A_SECOND);
const processes = (await children()).length;
const rounds = Math.ceil((MINUTES * 60_000) / 2 / ((TROUBLES.length + 1) * SPELL_MS));
const problems: string[] = [];
const residentMb: number[] = [];
for (const half of ["first", "second"]) {
  const verdicts = await tryTroubles(tenancy, rounds, SPELL_MS);
  console.table(verdicts);
  const quiet = verdicts[0]?.p99 ?? NaN;
  for (const { trouble, lost, upsets, p99 } of verdicts) {
    const when = `in the ${half} half, while one ${trouble ?? "is quiet"}`;
    if (lost > 0) problems.push(`${lost} calls were lost ${when}`);
    if (trouble && upsets === 0) problems.push(`nothing came of the trouble ${when}`);
    if (!(p99 <= ALLOWED_DELAY * quiet)) problems.push(`the others were slow ${when}`);
  }
  globalThis.gc?.();
  residentMb.push(Math.round(process.memoryUsage.rss() / 1e6));
}
const [atHalfTime = NaN, atEnd = NaN] = residentMb;
if (!(atEnd <= atHalfTime * ALLOWED_GROWTH)) problems.push("memory did not level off");
// The last troublemaker may still be on its way out.
if ((await children()).length > processes + 1) problems.push("processes were left behind");
await tenancy.host.close();

console.log(`the host's resident size: ${atHalfTime} MB at half time, ${atEnd} MB at the end`);
console.log(problems.length > 0 ? `FAILED\n${problems.join("\n")}` : "passed");
process.exitCode = problems.length > 0 ? 1 : 0;
