// Runs the same events as signals in WeeChat, for comparison.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { openSync, readSync, writeSync } from "node:fs";
import path from "node:path";
import type { Work } from "./measure.ts";
import { compile, COMPILER, workshop } from "./workshop.ts";

const COMMAND = "weechat-headless";
const OPTIONS = ["--temp-dir", "--no-connect", "--plugins", "python,lua"];
/** Debian has no JavaScript plugin for it. */
const TALKERS: Record<string, string> = { C: "C", Python: "Python", Lua: "Lua", wasmoon: "Lua" };

/** WeeChat doing the talkers' work, through hook_signal and hook_signal_send. */
export class WeeChat {
  readonly #orders: number;
  readonly #answers: number;

  /** It quits when this process ends, and with it the pipe. */
  private constructor(readonly version: string) {
    const cwd = path.join(workshop(), "weechat");
    const library = compile(path.join(cwd, "talker.c"));
    execFileSync("mkfifo", ["orders", "answers"], { cwd });
    const commands = `/plugin load ${library};/python load ./talker.py;/lua load ./talker.lua`;
    spawn(COMMAND, [...OPTIONS, "--run-command", `${commands};/obey;/quit`], {
      cwd,
      stdio: "ignore",
    });
    this.#orders = openSync(path.join(cwd, "orders"), "w");
    this.#answers = openSync(path.join(cwd, "answers"), "r");
  }

  /** Undefined unless both the program and its header are installed. */
  static start(): WeeChat | undefined {
    const { status, stdout } = spawnSync(COMMAND, ["--version"], { encoding: "utf8" });
    const input = "#include <weechat/weechat-plugin.h>";
    const header = spawnSync(COMPILER, ["-E", "-"], { input, stdio: ["pipe", "ignore", "ignore"] });
    return status === 0 && header.status === 0 ? new WeeChat(stdout.trim()) : undefined;
  }

  /** Undefined for a pair that it cannot run. */
  talk(from: string, to: string, bytes: number): Work | undefined {
    const [sender, receiver] = [TALKERS[from], TALKERS[to]];
    if (!sender || !receiver) return undefined;
    const work = {
      run: (count: number) => this.#send(`${sender}.speak`, `${receiver}.hear ${count} ${bytes}`),
      done: () => this.#send(`${receiver}.report`, "-"),
    };
    // Its plugins for Python and Lua are packages of their own.
    const before = work.done();
    work.run(1);
    return work.done() === before + 1 ? work : undefined;
  }

  /** Events from C that nothing listens to, so only the sender can count them. */
  talkToNobody(bytes: number): Work {
    let sent = 0;
    return {
      run: (count) => {
        this.#send("C.speak", `nobody.hear ${count} ${bytes}`);
        sent += count;
      },
      done: () => sent,
    };
  }

  #send(signal: string, text: string): number {
    const answer = Buffer.alloc(32);
    writeSync(this.#orders, `${signal} ${text}\n`);
    return Number(answer.toString("latin1", 0, readSync(this.#answers, answer)));
  }
}
