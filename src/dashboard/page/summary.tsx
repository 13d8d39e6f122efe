// The four figures at the top of the overview.
import type { VNode } from "preact";
import { counted, roughly, whole } from "./format.ts";
import { type History, sum } from "./history.ts";

export function Summary({ history }: { history: History }): VNode {
  const { plugins } = history;
  const costs = plugins.map(({ name }) => history.costOf(name));
  const inState = (wanted: string): number =>
    plugins.filter(({ state }) => state === wanted).length;
  const failed = inState("failed");
  const erring = plugins.filter(({ errors }) => errors > 0).length;
  const figures = [
    {
      label: "Plugins running",
      value: String(inState("running")),
      note: `of ${plugins.length}${failed > 0 ? `, ${failed} failed` : ""}`,
      isBad: failed > 0,
    },
    { label: "Calls into plugins", value: roughly(sum(costs, (c) => c.calls)), note: "a second" },
    { label: "Time in plugins", value: roughly(sum(costs, (c) => c.time)), note: "ms a second" },
    {
      label: "Errors in handlers",
      value: whole(sum(plugins, ({ errors }) => errors)),
      note: erring > 0 ? `in ${counted(erring, "plugin")}` : "since the start",
      isBad: erring > 0,
    },
  ];
  return (
    <dl class="summary">
      {figures.map(({ label, value, note, isBad }) => (
        <div key={label} class="card">
          <dt>{label}</dt>
          <dd>
            <strong>{value}</strong> <span class={isBad ? "bad" : "muted"}>{note}</span>
          </dd>
        </div>
      ))}
    </dl>
  );
}
