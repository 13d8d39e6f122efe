// A process that outlives a command which is killed, and puts the folder back as it was.
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { isAlive } from "../base/processes.ts";
import { clearAway } from "./stages.ts";

const TRIES = 40;

// Each line is the id of the program that now works in the stage, or 0. They end with the command.
const worker = Number((await text(process.stdin)).trim().split("\n").at(-1));
if (worker > 0 && isAlive(worker)) process.kill(worker, "SIGKILL");
for (let tries = 0; worker > 0 && isAlive(worker) && tries < TRIES; tries++) await sleep(25);
await clearAway(process.argv[2] ?? "");
