// Times events to plugins in child processes.
import { spawn } from "node:child_process";
import { createRequire } from "node:module";
import path from "node:path";
import { assertCount, compare, median } from "./measure.ts";
import { duration, startTable } from "./report.ts";
import { startHost, talk, TALKERS, workshop } from "./workshop.ts";

const ROUNDS = 15;
const TRIPS = 100;

/** A child that answers each message with how many it has had. Asynchronous, as is its nature. */
interface Echo {
  ask(): Promise<number>;
  end(): void;
}

function nodeChild(): Echo {
  const code = 'let heard = 0; process.on("message", () => process.send(++heard))';
  const child = spawn(process.execPath, ["-e", code], { stdio: ["ignore", 1, 2, "ipc"] });
  return {
    ask: () => new Promise((resolve) => child.once("message", resolve).send(["event", "payload"])),
    end: () => child.kill(),
  };
}

async function pythoniaChild(): Promise<Echo> {
  const { python } = createRequire(import.meta.url)("pythonia") as {
    python: { exit(): void } & ((
      file: string,
    ) => Promise<{ hear(event: string, payload: string): Promise<number> }>);
  };
  const child = await python(path.join(workshop(), "bare/echo.py"));
  return { ask: () => child.hear("event", "payload"), end: python.exit.bind(python) };
}

async function roundTrip(echo: Echo): Promise<number> {
  const times = [];
  let heard = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const began = performance.now();
    for (let trip = 0; trip < TRIPS; trip++) heard = await echo.ask();
    times.push(((performance.now() - began) * 1e6) / TRIPS);
  }
  echo.end();
  assertCount("round trips", heard, ROUNDS * TRIPS);
  return median(times);
}

export async function processes(): Promise<void> {
  const columns = ["plugin", "event from C", "event to C", "bare round trip", "times bare"];
  const row = startTable("With isolation = process", ...columns);
  for (const [language, echo] of [
    ["C", nodeChild],
    ["Python", pythoniaChild],
  ] as const) {
    const host = startHost({ C: TALKERS.C, child: { ...TALKERS[language], isolation: "process" } });
    const ours = compare(talk(host, "C", "child", 8), talk(host, "child", "C", 8));
    await host.close();
    const bare = await roundTrip(await echo());
    const ratios = ours.map((each) => (each / bare).toFixed(2)).join(", ");
    row(language, ...[...ours, bare].map(duration), ratios);
  }
}
