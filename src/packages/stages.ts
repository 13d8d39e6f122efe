// The folders in which changes are prepared. Each is named after its process, and is its lock.
import { randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, renameSync } from "node:fs";
import { rm } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Refusal } from "../base/errors.ts";
import { isAlive } from "../base/processes.ts";
import { lstat } from "./files.ts";
import { rollBack } from "./swap.ts";
import type { Dialogue } from "./types.ts";

const OWNER = /^\.plugbus-stage-(\d+)-/;
const TRASH = ".plugbus-trash-";
const PATIENCE_MS = 60_000;

function newStageIn(parent: string): string {
  return path.join(parent, `.plugbus-stage-${process.pid}-${randomUUID().slice(0, 8)}`);
}

function stagesIn(parent: string): string[] {
  return readdirSync(parent)
    .filter((name) => OWNER.test(name))
    .map((name) => path.join(parent, name));
}

function isInUse(stage: string): boolean {
  return isAlive(Number(OWNER.exec(path.basename(stage))?.[1]));
}

/** Windows does not delete a file that a host has open. That must not fail or block a change. */
async function emptyTrash(parent: string): Promise<void> {
  for (const name of readdirSync(parent).filter((each) => each.startsWith(TRASH))) {
    await rm(path.join(parent, name), { recursive: true, force: true, maxRetries: 3 }).catch(
      () => undefined,
    );
  }
}

export async function discard(stage: string): Promise<void> {
  const parent = path.dirname(stage);
  rollBack(stage);
  try {
    renameSync(stage, path.join(parent, TRASH + randomUUID().slice(0, 8)));
  } catch {
    await rm(stage, { recursive: true, force: true, maxRetries: 3 }).catch(() => undefined);
  }
  await emptyTrash(parent);
}

/** For the stage of a process that has died. Whoever renames it first does the work. */
export async function clearAway(stage: string): Promise<void> {
  const mine = newStageIn(path.dirname(stage));
  try {
    renameSync(stage, mine);
  } catch (error) {
    if (lstat(stage)) throw error;
    return emptyTrash(path.dirname(stage));
  }
  await discard(mine);
}

/** Waits until it is the only one. Two that come at the same moment both step back. */
export async function claimStage(parent: string, dialogue: Dialogue): Promise<string> {
  const end = performance.now() + PATIENCE_MS;
  for (let hasSaid = false; ;) {
    for (const stage of stagesIn(parent)) if (!isInUse(stage)) await clearAway(stage);
    const [other] = stagesIn(parent);
    if (other === undefined) {
      const mine = newStageIn(parent);
      mkdirSync(mine, { mode: 0o700 });
      if (stagesIn(parent).length === 1) return mine;
      await discard(mine);
    } else if (performance.now() > end) {
      throw new Refusal(`another command is changing this folder; if none is, delete ${other}`);
    } else if (!hasSaid) {
      hasSaid = true;
      dialogue.progress("waiting for another command that is changing this folder");
    }
    await sleep(25 + Math.random() * 75, undefined, { signal: dialogue.signal });
  }
}
