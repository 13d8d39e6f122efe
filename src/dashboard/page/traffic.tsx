// The live picture of who sends what to whom, and the same as a table.
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { counted, includes, roughly, whole } from "./format.ts";
import { type History, keyOf, type Stream, sum } from "./history.ts";
import { layOut, type Place, REST, type Wire } from "./layout.ts";
import { Button, Card, Empty, Input } from "./parts.tsx";

const PLACE_HEIGHT = 38;
const MOST_ROWS = 200;
const KINDS = { send: "event", call: "call", filter: "filter", collect: "collect" };
const COLUMNS = { senders: "From", names: "What", receivers: "To" };
type Column = keyof typeof COLUMNS;

/** Whether any of these belongs to what is pointed at. */
type IsLit = (streams: readonly Stream[]) => boolean;

const rateOf = (streams: readonly Stream[]): number => sum(streams, ({ rate }) => rate);

function Wires({ wires, isLit }: { wires: readonly Wire[]; isLit: IsLit }): VNode {
  return (
    <svg class="wires" viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
      {wires.map(({ id, kind, from, to, streams }) => {
        const rate = rateOf(streams);
        const curve = `M0 ${from.height}C.5 ${from.height} .5 ${to.height} 1 ${to.height}`;
        const width = Math.min(1.5 + 2.5 * Math.log10(1 + rate), 12);
        const isMinor = from.id === REST || to.id === REST;
        return (
          <g key={id} class={`${kind} ${isLit(streams) ? "" : "dim"}`}>
            <path class={isMinor ? "wire minor" : "wire"} d={curve} stroke-width={width} />
            {rate > 0 && !isMinor && <path class={`pulse ${rate > 20 ? "fast" : ""}`} d={curve} />}
          </g>
        );
      })}
    </svg>
  );
}

/** The host of a sender elsewhere gets a line of its own, where a long name cannot cut it off. */
function Party({ label }: { label: string }): VNode {
  const at = label.lastIndexOf("@");
  if (at <= 0) return <bdi>{label}</bdi>;
  return (
    <span class="remote">
      <bdi>{label.slice(0, at)}</bdi>
      <bdi class="muted">{label.slice(at)}</bdi>
    </span>
  );
}

function StreamTable({ streams }: { streams: readonly Stream[] }): VNode {
  const busiest = streams.toSorted((a, b) => b.count - a.count).slice(0, MOST_ROWS);
  return (
    <div class="scrolls">
      <table>
        <thead>
          <tr>
            {["From", "Kind", "Name", "To", "A second", "In the last minute"].map((head) => (
              <th key={head}>{head}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {busiest.map((each) => (
            <tr key={keyOf(each)}>
              <td>{each.from}</td>
              <td>{KINDS[each.kind]}</td>
              <td>{each.name ?? <i>further names</i>}</td>
              <td>{each.to ?? <i>nobody</i>}</td>
              <td>{roughly(each.rate)}</td>
              <td>{whole(each.count)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {streams.length > MOST_ROWS && (
        <Empty>The filter finds {counted(streams.length - MOST_ROWS, "quieter one")}.</Empty>
      )}
    </div>
  );
}

export function Traffic(props: { history: History; onTrace: (name: string) => void }): VNode {
  const { streams: all, plugins } = props.history;
  const [words, setWords] = useState("");
  const [only, setOnly] = useState<string>();
  const [pointed, setPointed] = useState<{ column: Column; id: string }>();
  const [asTable, setAsTable] = useState(false);
  const streams = useMemo(
    () =>
      all
        .filter(({ from, to }) => only === undefined || from === only || to === only)
        .filter(({ from, name, to }) => includes([from, name, to].join("\n"), words)),
    [all, words, only],
  );
  const layout = useMemo(() => layOut(streams), [streams]);
  const languages = new Map(plugins.map(({ name, language }) => [name, language]));
  const target = pointed && layout[pointed.column].find(({ id }) => id === pointed.id);
  const lit = target && new Set(target.streams);
  const isLit: IsLit = (some) => !lit || some.some((each) => lit.has(each));

  const placeIn = (column: Column) => (place: Place) => {
    const { id, name, label, kind, height } = place;
    const rate = rateOf(place.streams);
    const isName = column === "names";
    const point = setPointed.bind(undefined, { column, id });
    const leave = setPointed.bind(undefined, undefined);
    const purpose = isName ? `Trace ${label}` : `Show only the traffic of ${label}`;
    const looks = [kind, name === null && "nameless", !isLit(place.streams) && "dim"];
    return (
      <li key={id} style={{ top: `${height * 100}%` }}>
        <button
          class={["place", ...looks].filter(Boolean).join(" ")}
          title={name === null ? undefined : purpose}
          aria-disabled={name === null}
          aria-pressed={isName || name === null ? undefined : name === only}
          {...{ onMouseEnter: point, onFocus: point, onMouseLeave: leave, onBlur: leave }}
          onClick={() => {
            if (name === null) return;
            if (isName) props.onTrace(name);
            else setOnly(name === only ? undefined : name);
          }}
        >
          {name !== null && !isName && <span class="dot" data-language={languages.get(name)} />}
          {isName ? <bdi>{label}</bdi> : <Party label={label} />}{" "}
          {kind && kind !== "send" && <small class="kind">{kind}</small>}{" "}
          <small class="rate">{rate > 0 ? `${roughly(rate)}/s` : "quiet"}</small>
        </button>
      </li>
    );
  };
  const places = (column: Column): VNode => (
    <ul class={column} aria-label={COLUMNS[column]} data-title={COLUMNS[column]}>
      {layout[column].map(placeIn(column))}
    </ul>
  );
  const rows = Math.max(layout.senders.length, layout.names.length, layout.receivers.length);

  const tools = (
    <>
      {only !== undefined && (
        <Button onClick={setOnly.bind(undefined, undefined)}>Show all plugins</Button>
      )}
      <Input label="Filter the traffic" hint="Filter" value={words} onChange={setWords} />
      <Button onClick={setAsTable.bind(undefined, !asTable)}>
        {asTable ? "As a picture" : "As a table"}
      </Button>
    </>
  );
  return (
    <Card title="Traffic" tools={tools}>
      {rows === 0 ? (
        <Empty>
          {all.length > 0 ? "No traffic matches." : "Events and calls show here as they happen."}
        </Empty>
      ) : asTable ? (
        <StreamTable streams={streams} />
      ) : (
        <div class="picture" style={{ height: `${rows * PLACE_HEIGHT}px` }}>
          {places("senders")}
          <Wires wires={layout.sent} isLit={isLit} />
          {places("names")}
          <Wires wires={layout.received} isLit={isLit} />
          {places("receivers")}
        </div>
      )}
      <footer class="legend">
        {Object.entries(KINDS).map(([kind, label]) => (
          <span key={kind} class={`key ${kind}`}>
            {label}
          </span>
        ))}
        <span class="hint">Counted for each handler reached. Choose a name to trace it.</span>
      </footer>
    </Card>
  );
}
