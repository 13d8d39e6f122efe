// Times pieces of work against each other, and checks that each was done.

const ROUNDS = 61;
const ROUND_MS = 5;
/** For work that takes far longer than a round. */
const FEWEST_ROUNDS = 9;
const PATIENCE_MS = 5000;

/** Does something `count` times. */
export interface Work {
  run(count: number): void;
  /** How often it has been done so far, as counted at the far end. */
  done(): number;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}

export function assertCount(what: string, counted: number, expected: number): void {
  if (counted !== expected) throw new Error(`${what}: counted ${counted} of ${expected}`);
}

function millisecondsFor(work: Work, count: number): number {
  const before = work.done();
  const began = performance.now();
  work.run(count);
  const spent = performance.now() - began;
  assertCount("a round", work.done() - before, count);
  return spent;
}

/** It warms the work up too. */
function countForOneRound(work: Work): number {
  for (let count = 1; ; count *= 2) {
    const spent = Math.min(millisecondsFor(work, count), millisecondsFor(work, count));
    if (spent > ROUND_MS) return Math.ceil((count * ROUND_MS) / spent);
  }
}

/** Median nanoseconds for once. The works take turns, so that a slow spell hits them all. */
export function compare<Works extends readonly Work[]>(
  ...works: Works
): { [Index in keyof Works]: number } {
  const trials = works.map((work) => ({
    work,
    count: countForOneRound(work),
    times: new Array<number>(),
  }));
  const deadline = performance.now() + PATIENCE_MS;
  const hasTime = (round: number): boolean => round < FEWEST_ROUNDS || performance.now() < deadline;
  for (let round = 0; round < ROUNDS && hasTime(round); round++) {
    for (const { work, count, times } of trials) times.push(millisecondsFor(work, count) / count);
  }
  return trials.map(({ times }) => median(times) * 1e6) as { [Index in keyof Works]: number };
}
