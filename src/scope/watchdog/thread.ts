// The watchdog. It sleeps while the host is idle, and looks about once a second while it is busy.
import { constants } from "node:os";
import { isatty } from "node:tty";
import { parentPort, workerData } from "node:worker_threads";
import { messageOf } from "../../base/errors.ts";
import { exitAtOnce, hasFfi, ownSymbols } from "../../base/ffi.ts";
import { formatJson, formatText, writeFully } from "../../base/log-format.ts";
import { HOST, type Level } from "../../base/log.ts";
import {
  ARMING,
  BELL,
  Board,
  BUSY_SINCE,
  DEADLINE,
  DEPTH,
  KEYS_LENT,
  NEXT_LOOK,
  OVERDUE,
  PARKED,
  SERIAL,
  SIGNAL,
} from "./board.ts";
import { type Crash, trapCrashes } from "./crashes.ts";
import { asksToQuit } from "./keyboard.ts";
import { caughtSignal } from "./signals.ts";
import type { Ownership, WatchdogData } from "./watchdog.ts";

/** The main thread counts as stalled after this long. */
const STALL_MS = 1000;
const LOOK_WHILE_STALLED_MS = 50;
/** Code that can be stopped has been stopped well within this time after its deadline. */
const HANG_AFTER_MS = 300;
/**
 * Asked to end, the watchdog waits for a deadline that is this near, since the end may yet be
 * clean.
 */
const NEAR_DEADLINE_MS = 5000;
const LAST_CHANCE_MS = 1500;
const STDOUT = 1;
const STDERR = 2;

const { memory, origin, ownership, spareStack } = workerData as WatchdogData;
const board = new Board(memory);
const { counts, times } = board;
const now = (): number => performance.now() + (performance.timeOrigin - origin);

function say(
  message: string,
  descriptor = ownership ? STDOUT : STDERR,
  level: Level = "ERROR",
): void {
  const record = { time: Date.now(), level, plugin: HOST, message };
  const line =
    ownership?.log === "json" ? formatJson(record) : formatText(record, ownership?.colour ?? false);
  try {
    writeFully(descriptor, `${isatty(descriptor) ? "\r\x1b[K" : ""}${line}\n`);
  } catch {
    // Nobody reads the log, and the watch goes on.
  }
}

let reportedDeadline = 0;

function pursue(deadline: number): void {
  const signal = counts[SIGNAL] ?? 0;
  if (signal !== 0) process.kill(process.pid, signal);
  // A deadline also moves when the activity merely writes to the log.
  const isNew = deadline - reportedDeadline > HANG_AFTER_MS;
  if (now() < deadline + HANG_AFTER_MS || !isNew) return;
  const { plugin, activity } = board.read();
  // It has ended meanwhile, and the label is another's.
  if (times[DEADLINE] !== deadline) return;
  reportedDeadline = deadline;
  say(`${plugin} hangs in ${activity}: it is past its timeout, and has not stopped`);
}

let pressedQuit = false;
let ending: { stall: number; at: number } | undefined;

/** Ends the process if that has been asked for and the main thread does not come back. */
function mindTheExit({ trap, keyboard }: Ownership, stall: number, deadline: number): void {
  const mayRead = keyboard && Atomics.load(counts, KEYS_LENT) === 0;
  if (mayRead && asksToQuit((keys) => parentPort?.postMessage(keys))) pressedQuit = true;
  const signal = pressedQuit ? constants.signals.SIGINT : trap && caughtSignal(trap);
  if (signal === undefined) return;
  if (ending?.stall !== stall) {
    const isNear = deadline - now() < NEAR_DEADLINE_MS;
    ending = { stall, at: Math.max(now(), isNear ? deadline : 0) + LAST_CHANCE_MS };
  }
  if (now() < ending.at) return;
  const { plugin, activity } = board.read();
  // The host's own activities are what a full pipe holds up.
  say(
    `the host ends without unloading its plugins, as ${plugin} is stuck in ${activity}`,
    plugin === HOST ? STDERR : STDOUT,
  );
  if (hasFfi()) ownSymbols().func("int uv_tty_reset_mode()")();
  exitAtOnce(128 + signal);
}

/** Returns when to look again. */
function look(): number {
  const deadline = times[DEADLINE] ?? Infinity;
  const stall = times[BUSY_SINCE] ?? 0;
  const isOverdue = now() >= deadline;
  counts[OVERDUE] = Number(isOverdue);
  const isStalled = now() >= stall + STALL_MS;
  if (Atomics.load(counts, DEPTH) === 0) {
    return Math.min(isOverdue ? Infinity : deadline, now() + STALL_MS);
  }
  if (isOverdue) pursue(deadline);
  if (isStalled && ownership) mindTheExit(ownership, stall, deadline);
  if (isOverdue) return now() + LOOK_WHILE_STALLED_MS;
  return Math.min(deadline, isStalled ? now() + LOOK_WHILE_STALLED_MS : stall + STALL_MS);
}

function nameTheCrash({ signal, onMainThread, library }: Crash): void {
  const { plugin, activity } = board.read();
  const isNamed = onMainThread && Atomics.load(counts, DEPTH) > 0;
  const thread = onMainThread ? "outside any plugin's handler" : "in a thread";
  const where = isNamed
    ? `while ${plugin} was in ${activity}`
    : thread + (library ? ` that was running ${library}` : "");
  say(`the host crashed with ${signal} ${where}`);
}

async function arm(stack: bigint): Promise<void> {
  // A wait alone does not keep the event loop alive.
  parentPort?.ref();
  try {
    await trapCrashes(stack, nameTheCrash);
  } catch (error) {
    say(`a crash will not name its plugin on this system: ${messageOf(error)}`, STDERR, "WARN");
  }
  Atomics.store(counts, ARMING, 0);
  Atomics.notify(counts, ARMING);
}

for (let serial = 0, hearsCrashes = false; ;) {
  const bell = Atomics.load(counts, BELL);
  if (spareStack !== undefined && Atomics.load(counts, ARMING) === 1) {
    await arm(spareStack);
    hearsCrashes = true;
  }
  // Parked first and checked second, so that an activity which begins between the two is not
  // missed.
  Atomics.store(counts, PARKED, 1);
  const isIdle = Atomics.load(counts, DEPTH) === 0 && serial === Atomics.load(counts, SERIAL);
  serial = Atomics.load(counts, SERIAL);
  if (!isIdle) Atomics.store(counts, PARKED, 0);
  const next = (times[NEXT_LOOK] = isIdle ? Infinity : look());
  // A deadline that was set during the look has rung no bell.
  const newest = Atomics.load(counts, DEPTH) > 0 ? (times[DEADLINE] ?? Infinity) : Infinity;
  const wait = Math.min(next, newest > now() ? newest : now() + LOOK_WHILE_STALLED_MS) - now();
  // A crash arrives through the event loop.
  if (!hearsCrashes) Atomics.wait(counts, BELL, bell, Math.max(wait, 0));
  else await Atomics.waitAsync(counts, BELL, bell, Math.max(Math.ceil(wait), 1)).value;
}
