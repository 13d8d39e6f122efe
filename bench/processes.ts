// Times events to plugins in child processes.
import { execFileSync, spawn } from "node:child_process";
import { closeSync, openSync, readSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { assertCount, compare, median, type Work } from "./measure.ts";
import { atMost, duration, startTable } from "./report.ts";
import { startHost, talk, TALKERS, workshop } from "./workshop.ts";

const ROUNDS = 15;
const TRIPS = 100;
/** Both processes compile their code for speed only after about this many trips. */
export const WARM_UP = 15_000;

/** Round trips to a Node that answers each message with how many it has had. Both sides block. */
export function blockingPipes(): Work & { end(): void } {
  const [there, back] = ["there", "back"].map((name) => path.join(workshop(), name)) as [
    string,
    string,
  ];
  execFileSync("mkfifo", [there, back]);
  const code = `const fs = require("fs"), buffer = Buffer.alloc(99);
    const [input, output] = [fs.openSync(process.argv[1], "r"), fs.openSync(process.argv[2], "w")];
    for (let heard = 1; fs.readSync(input, buffer) > 0; heard++) fs.writeSync(output, String(heard));`;
  spawn(process.execPath, ["-e", code, there, back], { stdio: "inherit" });
  const [output, input] = [openSync(there, "w"), openSync(back, "r")];
  const buffer = Buffer.alloc(99);
  let heard = 0;
  return {
    run(count) {
      for (let left = count; left > 0; left--) {
        writeSync(output, '["event","payload"]');
        heard = Number(buffer.toString("utf8", 0, readSync(input, buffer)));
      }
    },
    done: () => heard,
    end: closeSync.bind(undefined, output),
  };
}

/** Asynchronous, as is its nature. */
async function pythoniaRoundTrip(): Promise<number> {
  const { python } = createRequire(import.meta.url)("pythonia") as {
    python: { exit(): void } & ((
      file: string,
    ) => Promise<{ hear(event: string, payload: string): Promise<number> }>);
  };
  const child = await python(path.join(workshop(), "bare/echo.py"));
  const times = [];
  let heard = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const began = performance.now();
    for (let trip = 0; trip < TRIPS; trip++) heard = await child.hear("event", "payload");
    times.push(((performance.now() - began) * 1e6) / TRIPS);
  }
  python.exit();
  assertCount("round trips", heard, ROUNDS * TRIPS);
  return median(times);
}

export async function processes(): Promise<void> {
  const columns = [
    "plugin",
    "event from C",
    "event to C",
    "bare round trip",
    "times bare (at most 3)",
  ];
  const row = startTable("With isolation = process", ...columns);
  const pipes = blockingPipes();
  for (const engine of ["C", "Lua", "wasmoon", "JS", "Python"] as const) {
    const host = startHost({ C: TALKERS.C, child: { ...TALKERS[engine], isolation: "process" } });
    const works = [talk(host, "C", "child", 8), talk(host, "child", "C", 8), pipes] as const;
    if (engine !== "Python") for (const work of works) work.run(WARM_UP);
    const [there, back, piped] = compare(...works);
    await host.close();
    const bare = engine === "Python" ? await pythoniaRoundTrip() : piped;
    const ratios = [there, back].map((each) => atMost(3, each / bare)).join(", ");
    row(engine, ...[there, back, bare].map(duration), ratios);
  }
  pipes.end();
}
