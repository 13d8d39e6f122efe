// Times an event to Java, a saved edit, and what the time limit costs a loop.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { findJdk } from "../hosts/java/jdk.ts";
import { assertCount, compare, median, type Work } from "./measure.ts";
import { blockingPipes, WARM_UP } from "./processes.ts";
import { atMost, duration, startTable } from "./report.ts";
import { startHost, talk, TALKERS, workshop } from "./workshop.ts";

const TALKER = { file: "Talker.java" };
const EDITS = 5;
/** Until the compiler's JVM has gone. */
const REST_MS = 31_000;

async function events(): Promise<void> {
  const columns = ["event from C", "event to C", "bare round trip", "times bare (at most 3)"];
  const row = startTable("An event and Java", "plugin", ...columns);
  const pipes = blockingPipes();
  const host = startHost({ C: TALKERS.C, child: TALKER });
  const works = [talk(host, "C", "child", 8), talk(host, "child", "C", 8), pipes] as const;
  for (const work of works) work.run(WARM_UP);
  const [there, back, bare] = compare(...works);
  const ratios = [there, back].map((each) => atMost(3, each / bare)).join(", ");
  row("Java", ...[there, back, bare].map(duration), ratios);
  pipes.end();
  await host.close();
}

async function edits(): Promise<void> {
  const columns = ["until it runs", "`java Hello.java`", "times that (at most 2)"];
  const row = startTable("A saved edit", "the compiler's JVM", ...columns);
  const plugin = path.join(workshop(), "plugins/edited/Hello.java");
  const program = path.join(workshop(), "Hello.java");
  let version = 0;
  const save = (): void => {
    const start = `api.on("ping", (name, payload) -> api.send("pong", payload)); api.send("runs", ${++version});`;
    writeFileSync(
      plugin,
      `public class Hello { public static void start(plugbus.Api api) { ${start} } }`,
    );
  };
  mkdirSync(path.dirname(plugin));
  writeFileSync(
    program,
    "public class Hello { public static void main(String[] args) { System.out.print(1); } }",
  );
  save();
  const host = startHost({ Hello: { file: "edited/Hello.java" } });
  for (const [state, rest] of [
    ["is running", 1000],
    ["has ended", REST_MS],
  ] as const) {
    const [ours, theirs] = [new Array<number>(), new Array<number>()];
    for (let round = 0; round < EDITS; round++) {
      await sleep(rest);
      let began = performance.now();
      const runs = host.wait("runs", "1m");
      save();
      assertCount("the version", Number((await runs)?.payload), version);
      ours.push((performance.now() - began) * 1e6);
      await sleep(500);
      began = performance.now();
      assertCount("its output", Number(execFileSync(findJdk().java, [program])), 1);
      theirs.push((performance.now() - began) * 1e6);
    }
    const [edit, bare] = [median(ours), median(theirs)];
    row(state, duration(edit), duration(bare), atMost(2, edit / bare));
  }
  await host.close();
}

async function loops(): Promise<void> {
  const row = startTable(
    "The tightest loop",
    "work",
    "with a timeout",
    "with none",
    "times as long",
  );
  const host = startHost({ checked: TALKER, free: { ...TALKER, timeout: 0 } });
  const summing = (name: string): Work => {
    let done = 0;
    return { run: (count) => (done += Number(host.call(`${name}.sum`, count))), done: () => done };
  };
  const [checked, free] = compare(summing("checked"), summing("free"));
  row("adding up 100,000 ints", duration(checked), duration(free), (checked / free).toFixed(2));
  await host.close();
}

export async function java(): Promise<void> {
  await events();
  await loops();
  await edits();
}
