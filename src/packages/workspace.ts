// A copy of what npm keeps in plugins/, in which one change is made before it is swapped in.
import { spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { Refusal } from "../base/errors.ts";
import { contains, stat } from "../base/files.ts";
import { packageFile } from "../base/lazy.ts";
import { isObject } from "../base/values.ts";
import type { HostFolder } from "../folder/host-folder.ts";
import { assertFolder } from "../folder/ini-file.ts";
import { bytesOf, realPath } from "./files.ts";
import { projectIn, readLedger, type SharedPlugin } from "./ledger.ts";
import type { Launch } from "./programs.ts";
import { claimStage, discard } from "./stages.ts";
import { type Move, swap } from "./swap.ts";
import { printable } from "./text.ts";
import { copyTree, movesBetween } from "./trees.ts";
import type { Dialogue } from "./types.ts";

const PROJECT_FILES = ["package.json", "package-lock.json"];
/** npm's records of what is installed. */
export const LOCK_FILES = ["package-lock.json", "node_modules/.package-lock.json"];
const STILL_AT_IT_MS = 5000;

/** The folder whose .npmrc counts. */
export function npmHome({ root, plugins }: HostFolder): string {
  return stat(path.join(plugins, ".npmrc")) ? plugins : root;
}

export class Workspace {
  readonly before: readonly SharedPlugin[];
  /** For the swap, besides the packages. */
  readonly moves: Move[] = [];
  /** For the user, once the change is made. */
  readonly notes: string[] = [];
  /** The files that are to be replaced, as they were read. */
  readonly #originals = new Map<string, Buffer | undefined>();
  /** Whether the stage has a node_modules, which is to replace that of plugins/. */
  hasPackages = false;

  private constructor(
    readonly folder: HostFolder,
    /** Beside plugins/, so that npm's relative paths hold in both. */
    readonly stage: string,
    readonly dialogue: Dialogue,
    readonly launch: Launch,
  ) {
    this.before = readLedger(folder.plugins);
    for (const name of PROJECT_FILES) {
      const file = path.join(folder.plugins, name);
      const bytes = bytesOf(file);
      this.#originals.set(file, bytes);
      if (bytes) fs.writeFileSync(this.staged(name), bytes);
    }
    if (!stat(this.staged("package.json"))) {
      fs.writeFileSync(
        this.staged("package.json"),
        '{\n  "name": "plugins",\n  "private": true\n}\n',
      );
    }
    const npmrc = bytesOf(path.join(npmHome(folder), ".npmrc"));
    if (npmrc) fs.writeFileSync(this.staged(".npmrc"), npmrc);
  }

  /** However `work` ends, nothing of the stage is left. */
  static async with<Result>(
    folder: HostFolder,
    dialogue: Dialogue,
    work: (workspace: Workspace) => Promise<Result>,
  ): Promise<Result> {
    assertFolder(folder.root);
    const stage = await claimStage(path.dirname(realPath(folder.plugins)), dialogue);
    const janitor = spawn(process.execPath, [packageFile("dist/src/packages/janitor.js"), stage], {
      detached: true,
      stdio: ["pipe", "ignore", "ignore"],
      windowsHide: true,
    });
    // Without it, the next command does its work.
    for (const each of [janitor, janitor.stdin]) each.on("error", () => undefined);
    const onProcess = (pid: number): unknown => janitor.stdin.write(`${pid}\n`);
    try {
      const launch = { cwd: stage, signal: dialogue.signal, onProcess };
      return await work(new Workspace(folder, stage, dialogue, launch));
    } finally {
      await discard(stage).finally(() => janitor.kill());
    }
  }

  staged(...parts: string[]): string {
    return path.join(this.stage, ...parts);
  }

  /** Says what it does, and again while it lasts. */
  async step<Result>(line: string, work: () => Promise<Result>): Promise<Result> {
    const start = performance.now();
    this.dialogue.progress(printable(line));
    const reminder = setInterval(() => {
      const seconds = Math.round((performance.now() - start) / 1000);
      this.dialogue.progress(`${printable(line)} (${seconds} s)`);
    }, STILL_AT_IT_MS);
    try {
      return await work();
    } finally {
      clearInterval(reminder);
    }
  }

  /** Before npm runs. From now on the stage's node_modules is the one to be. */
  async takePackages({ copy = true } = {}): Promise<void> {
    this.hasPackages = true;
    const { plugins } = this.folder;
    const { signal } = this.dialogue;
    const { dependencies, devDependencies, optionalDependencies } = projectIn(this.stage);
    const specs = [dependencies, devDependencies, optionalDependencies].filter(isObject);
    for (const spec of specs.flatMap((each) => Object.values(each))) {
      const local = /^file:(.+)/.exec(String(spec))?.[1];
      if (local !== undefined && contains(this.stage, path.resolve(this.stage, local))) {
        await copyTree(path.join(plugins, local), this.staged(local), signal);
      }
    }
    if (!copy) return;
    await copyTree(
      realPath(path.join(plugins, "node_modules")),
      this.staged("node_modules"),
      signal,
    );
    // npm believes its record of the tree only if no folder is newer, and fetches all again if not.
    const record = this.staged("node_modules", ".package-lock.json");
    if (stat(record)) fs.utimesSync(record, new Date(), new Date());
  }

  /** plugins.ini comes last, so that it never lists what is not there. */
  async commit(ini: { read: Buffer | undefined; bytes: Buffer }): Promise<void> {
    // npm calls a project without a name after its folder.
    for (const lock of LOCK_FILES.map((each) => this.staged(each)).filter(stat)) {
      fs.writeFileSync(
        lock,
        fs.readFileSync(lock, "utf8").replace(`"${path.basename(this.stage)}"`, '"plugins"'),
      );
    }
    const live = path.join(this.folder.plugins, "node_modules");
    const packages = this.hasPackages ? await movesBetween(this.staged("node_modules"), live) : [];
    this.dialogue.signal?.throwIfAborted();
    const moves = [...this.moves, ...packages];
    // A running host does not watch node_modules, and learns of it by the lock file.
    const isNews = (name: string): boolean => name === "package-lock.json" && moves.length > 0;
    fs.writeFileSync(this.staged("plugins.ini"), ini.bytes);
    for (const [file, original] of [
      ...this.#originals,
      [this.folder.configFile, ini.read] as const,
    ]) {
      const name = path.basename(file);
      const [from, now] = [this.staged(name), bytesOf(file)];
      if (now && original ? !now.equals(original) : now !== original) {
        throw new Refusal(`${this.folder.display(file)} was edited meanwhile; try again`);
      }
      const bytes = bytesOf(from);
      if (!bytes || (bytes.equals(original ?? Buffer.alloc(0)) && !isNews(name))) continue;
      keepAccess(file, from);
      moves.push({ from, to: realPath(file) });
    }
    swap(this.stage, moves);
  }
}

/** plugins.ini may hold secrets, and the host may run as another user. */
function keepAccess(original: string, replacement: string): void {
  const stats = stat(original);
  if (!stats) return;
  fs.chmodSync(replacement, stats.mode);
  if (process.getuid?.() === 0) fs.chownSync(replacement, stats.uid, stats.gid);
}
