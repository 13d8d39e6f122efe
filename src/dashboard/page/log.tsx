// The log, filtered by level, plugin and text.
import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { HOST, type Level, type LogRecord } from "../../base/log.ts";
import { clockTime, counted, includes } from "./format.ts";
import type { Line } from "./journal.ts";
import type { Live } from "./live.ts";
import { Button, Card, Empty, Input, Select } from "./parts.tsx";

const MOST_SHOWN = 500;
const LEVELS: readonly (readonly [Level, string])[] = [
  ["DEBUG", "All levels"],
  ["INFO", "Info and up"],
  ["WARN", "Warnings and up"],
  ["ERROR", "Errors"],
];

const rankOf = (level: Level): number => LEVELS.findIndex(([each]) => each === level);

/** A plugin's errors and reloads are lines of the host, which begin with its name. */
function concerns({ plugin, message }: LogRecord, name: string): boolean {
  if (plugin !== HOST) return plugin === name;
  return name === HOST || message.startsWith(`${name}: `) || message.startsWith(`${name} `);
}

function rowOf(line: Line): VNode {
  if ("gap" in line) {
    return (
      <p key={line.id} class="gap">
        {line.gap}
      </p>
    );
  }
  return (
    <p key={line.id} class={`line ${line.level}`}>
      <time>{clockTime(line.time)}</time> <span class="level">{line.level}</span>{" "}
      <bdi title={line.plugin}>{line.plugin}</bdi> <span class="message">{line.message}</span>
    </p>
  );
}

export function LogView({ live, isShown }: { live: Live; isShown: boolean }): VNode | null {
  const [level, setLevel] = useState<Level>("DEBUG");
  const [plugin, setPlugin] = useState("");
  const [words, setWords] = useState("");
  const [paused, setPaused] = useState<readonly Line[]>();
  const box = useRef<HTMLDivElement>(null);
  const isAtEnd = useRef(true);
  useLayoutEffect(() => {
    if (!box.current) isAtEnd.current = true;
    else if (isAtEnd.current) box.current.scrollTop = box.current.scrollHeight;
  });
  if (!isShown) return null;

  const all = paused ?? live.journal.lines;
  const names = new Set([
    ...live.history.plugins.map(({ name }) => name),
    ...all.map((line) => ("gap" in line ? "" : line.plugin)),
    plugin,
  ]);
  const choices = ["", ...[...names].filter(Boolean).sort()];
  const lines = all.filter(
    (line) =>
      "gap" in line ||
      (rankOf(line.level) >= rankOf(level) &&
        (plugin === "" || concerns(line, plugin)) &&
        (words === "" || includes(line.message, words))),
  );
  const tools = (
    <>
      <Input label="Filter the log" hint="Filter" value={words} onChange={setWords} />
      <Select label="Level" value={level} options={LEVELS} onChange={setLevel} />
      <Select
        label="Plugin"
        value={plugin}
        options={choices.map((name) => [name, name || "All plugins"] as const)}
        onChange={setPlugin}
      />
      <Button onClick={setPaused.bind(undefined, paused ? undefined : all)}>
        {paused ? "Resume" : "Pause"}
      </Button>
    </>
  );
  return (
    <Card title="Log" tools={tools}>
      <div
        class="log"
        role="log"
        aria-label="Lines"
        aria-live="off"
        tabIndex={0}
        ref={box}
        onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) => {
          isAtEnd.current = scrollHeight - scrollTop - clientHeight < 24;
        }}
      >
        {lines.slice(-MOST_SHOWN).map(rowOf)}
        {lines.length === 0 && <Empty>{all.length > 0 ? "No line matches." : "No lines."}</Empty>}
      </div>
      <footer>
        {lines.length > MOST_SHOWN && `The last ${MOST_SHOWN} of `}
        {counted(lines.filter((line) => !("gap" in line)).length, "line")}
        {paused && ", paused"}
        {all.at(-1) !== live.journal.lines.at(-1) && "; newer lines are waiting"}
      </footer>
    </Card>
  );
}
