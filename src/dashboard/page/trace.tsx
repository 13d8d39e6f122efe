// Records the next events or calls of a name, and shows one with each handler's time.
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Trace } from "../../control/messages.ts";
import { counted, duration } from "./format.ts";
import { sum } from "./history.ts";
import { Button, Card, Empty, Form, Input, Problem, useTask } from "./parts.tsx";
import { stream } from "./requests.ts";

/** Then it stops, so that the list holds still and the host is spared. */
const MOST_TRACES = 25;
const DEEPEST_INDENT = 12;

/** Each new object begins a recording. */
export interface TraceOrder {
  readonly pattern: string;
}

const timeOf = ({ steps }: Trace): number => sum(steps, ({ time }) => time);

/** The host tells how long each step took, but not when in its handler a nested one began. */
function rowsOf(trace: Trace, whole: number, start = 0, depth = 0): VNode[] {
  const { kind, name, value, from, steps, wasStopped } = trace;
  const indent = (levels: number): Record<string, string> => ({
    paddingLeft: `${1 + Math.min(levels, DEEPEST_INDENT) * 0.8}rem`,
  });
  const share = (time: number): string => `${whole > 0 ? (100 * time) / whole : 0}%`;
  const rows = [
    <tr class={`passage ${kind}`}>
      <td colSpan={3} style={indent(depth)}>
        {kind !== "send" && <small class="kind">{kind}</small>} <b>{name}</b> <code>{value}</code>{" "}
        {depth === 0 && <small>from {from}</small>}{" "}
        {steps.length === 0 && <small>reached nobody</small>}
        {wasStopped && <small class="bad">stopped by {steps.at(-1)?.plugin}</small>}
      </td>
    </tr>,
  ];
  let at = start;
  for (const { plugin, time, nested } of steps) {
    rows.push(
      <tr class={`step ${kind}`}>
        <th scope="row" style={indent(depth + 1)}>
          {plugin}
        </th>
        <td class="lane">
          <span style={{ marginLeft: share(at), width: share(time) }} />
        </td>
        <td class="time">{duration(time)}</td>
      </tr>,
    );
    let inner = at;
    for (const each of nested) {
      rows.push(...rowsOf(each, whole, inner, depth + 2));
      inner += timeOf(each);
    }
    at += time;
  }
  return rows;
}

function Waterfall({ trace }: { trace: Trace }): VNode {
  return (
    <Card title="Handlers" tools={<span class="muted">{duration(timeOf(trace))} in all</span>}>
      <table class="waterfall">
        <tbody>{rowsOf(trace, timeOf(trace))}</tbody>
      </table>
      <footer>
        {trace.isCut && <b>It had more steps than the host keeps; the rest is left out.</b>}A time
        includes what the handler sets off, and ends where it first waits.
      </footer>
    </Card>
  );
}

export function TraceView(props: {
  order: TraceOrder | undefined;
  onOrder: (order: TraceOrder | undefined) => void;
}): VNode {
  const { order, onOrder } = props;
  const [pattern, setPattern] = useState("");
  const [traces, setTraces] = useState<readonly Trace[]>([]);
  const [chosen, setChosen] = useState(0);
  const [skipped, setSkipped] = useState(0);
  const [hasBegun, setBegun] = useState(false);
  const task = useTask();

  useEffect(() => {
    if (!order) return undefined;
    const recording = new AbortController();
    const recorded: Trace[] = [];
    setPattern(order.pattern);
    setTraces([]);
    setChosen(0);
    setSkipped(0);
    setBegun(false);
    task.run(async () => {
      for await (const { trace } of stream("trace", order, recording.signal)) {
        if (trace === null) setBegun(true);
        else if ("skipped" in trace) setSkipped((count) => count + trace.skipped);
        else {
          if (recorded.push(trace) === MOST_TRACES) recording.abort();
          setTraces([...recorded]);
        }
      }
    });
    return () => {
      recording.abort();
    };
  }, [order]);

  const isRecording = task.isBusy && hasBegun;
  const shown = traces[chosen];
  const gaps = skipped > 0 ? `; ${skipped} came too fast` : "";
  return (
    <>
      <Card title="Trace">
        <Form onSubmit={onOrder.bind(undefined, { pattern: pattern || "*" })}>
          <Input
            label="Name to trace"
            hint="An event or function, such as order.placed, order.* or *"
            value={pattern}
            onChange={setPattern}
          />
          <Button look="primary">Record</Button>
          <Button isOff={!task.isBusy} onClick={onOrder.bind(undefined, undefined)}>
            Stop
          </Button>
        </Form>
        <Problem text={task.problem} />
        <footer>
          <span role="status">
            {isRecording
              ? `Recording: ${traces.length} of ${MOST_TRACES}${gaps}`
              : traces.length > 0
                ? `Recorded ${counted(traces.length, "trace")}${gaps}`
                : `It records the next ${MOST_TRACES} that match, with all that they set off.`}
          </span>
        </footer>
      </Card>
      {shown ? (
        <div class="view halves">
          <Card title="Recorded">
            <ul class="choices">
              {traces.map((trace, index) => (
                <li key={index}>
                  <button
                    aria-current={index === chosen}
                    onClick={setChosen.bind(undefined, index)}
                  >
                    <bdi>{trace.name}</bdi> <small>from {trace.from}</small>{" "}
                    <span class="time">{duration(timeOf(trace))}</span>
                  </button>
                </li>
              ))}
            </ul>
          </Card>
          <Waterfall trace={shown} />
        </div>
      ) : (
        isRecording && <Empty>Nothing yet. It goes on while you send one under Send.</Empty>
      )}
    </>
  );
}
