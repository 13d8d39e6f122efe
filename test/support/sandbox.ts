// Runs one function both in a JS plugin and in Node, to compare the sandbox's globals with Node's.
import fc from "fast-check";
import { expect } from "vitest";
import { startHost } from "./host.ts";

export const samples = (arbitrary, numRuns = 300) => fc.sample(arbitrary, { seed: 11, numRuns });

/** What a call gives, or the name of what it throws. Messages are each implementation's own. */
function attempt(work) {
  try {
    return work() ?? null;
  } catch (error) {
    return `throws ${error.name}`;
  }
}

/** `probe` gets `attempt` and one of the inputs, and may use only globals. */
export async function expectLikeNode(inputs, probe) {
  const run = startHost({
    "plugins/js/a.js": `${attempt}
      const probe = ${probe};
      api.on("probe", async (_, json) => {
        console.log(JSON.stringify(await probe(attempt, JSON.parse(json))));
      });`,
  });
  for (const input of inputs) {
    run.records.length = 0;
    run.send("probe", JSON.stringify(input));
    expect(run.errors()).toEqual([]);
    const expected = JSON.parse(JSON.stringify(await probe(attempt, input)));
    expect.soft(JSON.parse(run.said()[0]), JSON.stringify(input)).toEqual(expected);
  }
}
