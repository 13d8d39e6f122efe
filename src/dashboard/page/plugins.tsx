// The table of plugins, with the buttons that load, unload and reload them.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { PluginFacts } from "../../control/messages.ts";
import { clipped, counted, duration, includes, roughly } from "./format.ts";
import type { Cost, Plugin } from "./history.ts";
import type { Live } from "./live.ts";
import { Button, Card, Empty, Input, Problem, Select, useTask } from "./parts.tsx";
import { Badges, CostChart, PluginDetails } from "./plugin-details.tsx";
import { command } from "./requests.ts";

const PAGE = 50;
const HEADS = ["Plugin", "State", "Permissions", "Own time a second", "Calls", "Actions"];
const ORDERS = [
  ["failed", "Failed first"],
  ["cost", "Costliest first"],
  ["errors", "Most errors first"],
] as const;

interface Entry {
  readonly plugin: Plugin;
  readonly cost: Cost;
}

const WEIGHTS: Record<(typeof ORDERS)[number][0], (entry: Entry) => number> = {
  failed: ({ plugin }) => Number(plugin.state === "failed"),
  cost: ({ cost }) => cost.time,
  errors: ({ plugin }) => plugin.errors,
};

function Row({ plugin, cost, live }: Entry & { live: Live }): VNode {
  const { name, language, state, failure, lastError, errors } = plugin;
  const [isOpen, setOpen] = useState(false);
  const [done, setDone] = useState("");
  const task = useTask();
  const action = (verb: "Load" | "Unload" | "Reload", isOff = false): VNode => (
    <Button
      label={`${verb} ${name}`}
      isOff={isOff || task.isBusy || live.status !== "live"}
      onClick={() => {
        setDone("");
        task.run(async () => {
          const { lines, value } = await command(verb.toLowerCase(), name);
          if (value) live.history.amend(value as PluginFacts);
          live.redraw();
          setDone(lines.join(" "));
        });
      }}
    >
      {verb}
    </Button>
  );
  const isLoaded = state === "running" || state === "loading";
  const hasLastError = lastError !== null && !failure?.startsWith(lastError);
  const hasNotes = [failure, lastError, task.problem].some((text) => typeof text === "string");
  return (
    <tbody aria-label={name}>
      <tr class="plugin">
        <th scope="row">
          <button class="opener" aria-expanded={isOpen} onClick={setOpen.bind(undefined, !isOpen)}>
            <span class="dot" data-language={language} />
            <bdi title={name}>{name}</bdi> <small>{language}</small>
          </button>
        </th>
        <td>
          <span class="state" data-state={state}>
            {state}
          </span>
        </td>
        <td>
          <Badges permissions={plugin.permissions} />
        </td>
        <td>
          <span class="cost">
            <CostChart times={cost.times} /> {duration(cost.time)}
          </span>
        </td>
        <td class="calls">{roughly(cost.calls)}/s</td>
        <td class="actions">
          <span key={done} class={done ? "done" : ""} role="status" aria-label={done}>
            {done && "✓"}
          </span>
          {action("Reload", !isLoaded)}
          {action(isLoaded ? "Unload" : "Load")}
        </td>
      </tr>
      {(hasNotes || isOpen) && (
        <tr class="notes">
          <td colSpan={HEADS.length}>
            <Problem text={task.problem} />
            {failure !== null && <p class="failure">{clipped(failure, 2000)}</p>}
            {hasLastError && (
              <p class="last-error">
                <b>{errors > 1 ? `Last of ${counted(errors, "error")}` : "Last error"}</b>{" "}
                {lastError}
              </p>
            )}
            {isOpen && <PluginDetails plugin={plugin} cost={cost} />}
          </td>
        </tr>
      )}
    </tbody>
  );
}

function whyNone({ status, history }: Live): string {
  if (history.plugins.length > 0) return "No plugin matches.";
  if (status !== "live") return "The plugins show here once the host answers.";
  return "There are no plugins yet. Make one with plugbus new, or add one under Packages.";
}

export function Plugins({ live }: { live: Live }): VNode {
  const [words, setWords] = useState("");
  const [order, setOrder] = useState<keyof typeof WEIGHTS>("failed");
  const [most, setMost] = useState(PAGE);
  const entries = live.history.plugins
    .filter(({ name, language, state }) => includes([name, language, state].join("\n"), words))
    .map((plugin) => ({ plugin, cost: live.history.costOf(plugin.name) }))
    .sort((a, b) => WEIGHTS[order](b) - WEIGHTS[order](a));
  const tools = (
    <>
      <Input label="Filter the plugins" hint="Filter" value={words} onChange={setWords} />
      <Select label="Order" value={order} options={ORDERS} onChange={setOrder} />
    </>
  );
  return (
    <Card title="Plugins" tools={tools}>
      {entries.length === 0 ? (
        <Empty>{whyNone(live)}</Empty>
      ) : (
        <table class="plugins">
          <thead>
            <tr>
              {HEADS.map((head) => (
                <th key={head}>{head}</th>
              ))}
            </tr>
          </thead>
          {entries.slice(0, most).map((entry) => (
            <Row key={entry.plugin.name} {...entry} live={live} />
          ))}
        </table>
      )}
      {entries.length > most && (
        <footer>
          <Button onClick={setMost.bind(undefined, most + PAGE)}>Show more</Button>
          {most} of {counted(entries.length, "plugin")}
        </footer>
      )}
    </Card>
  );
}
