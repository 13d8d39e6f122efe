// Where the page starts: its header, the host's status, and the view that the address names.
import { render, type VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { ClusterView } from "./cluster.tsx";
import { Live, type Status } from "./live.ts";
import { LogView } from "./log.tsx";
import { PackagesView } from "./packages.tsx";
import { Select } from "./parts.tsx";
import { Plugins } from "./plugins.tsx";
import { addressOf } from "./requests.ts";
import { SendView } from "./send.tsx";
import { StoreView } from "./store.tsx";
import { Summary } from "./summary.tsx";
import { type TraceOrder, TraceView } from "./trace.tsx";
import { Traffic } from "./traffic.tsx";

const VIEWS = ["Overview", "Trace", "Log", "Store", "Send", "Cluster", "Packages"] as const;
type View = (typeof VIEWS)[number];

const THEMES = [
  ["system", "Auto"],
  ["light", "Light"],
  ["dark", "Dark"],
] as const;

const STATUSES: Record<Status, { label: string; advice?: string }> = {
  connecting: { label: "Connecting" },
  live: { label: "Live" },
  hanging: {
    label: "Not answering",
    advice:
      "The host hangs. If a plugin is past its timeout, the terminal or journal of the host says which.",
  },
  gone: {
    label: "No host",
    advice: "No host runs in this folder. This page connects when one starts.",
  },
  unreachable: {
    label: "Disconnected",
    advice:
      "The dashboard's server is gone; under run --ui, so is the host. This page keeps trying.",
  },
  refused: {
    label: "Disconnected",
    advice: "The dashboard has started anew. Open the new address that plugbus has printed.",
  },
};

const hashOf = (view: View): string => `#${view.toLowerCase()}`;
const currentView = (): View => VIEWS.find((view) => hashOf(view) === location.hash) ?? "Overview";

function ThemeChoice(): VNode {
  const [theme, setTheme] = useState(document.documentElement.dataset.theme ?? "system");
  const choose = (chosen: string): void => {
    setTheme((document.documentElement.dataset.theme = chosen));
    localStorage.setItem("theme", chosen);
  };
  return <Select label="Colours" value={theme} options={THEMES} onChange={choose} />;
}

function Page({ live }: { live: Live }): VNode {
  const [wanted, setView] = useState(currentView);
  const [order, setOrder] = useState<TraceOrder>();
  const [, setDrawn] = useState(0);
  useEffect(() => {
    live.onChange = () => {
      setDrawn((count) => count + 1);
    };
    addEventListener("hashchange", () => {
      setView(currentView());
    });
    setView(currentView());
    live.start();
  }, []);

  const { status, folder, history, isInCluster } = live;
  const views = VIEWS.filter((each) => each !== "Cluster" || isInCluster);
  const view = wanted === "Cluster" && isInCluster === false ? "Overview" : wanted;
  const { label, advice } = STATUSES[status];
  useEffect(() => {
    document.title = [advice && label, folder, "plugbus"].filter(Boolean).join(" · ");
  }, [label, folder]);
  const trace = (pattern: string): void => {
    setOrder({ pattern });
    location.hash = hashOf("Trace");
  };

  return (
    <>
      <header class="top">
        <h1>
          <img src={addressOf("icon.svg")} alt="" />
          plugbus <bdi>{folder}</bdi>
        </h1>
        <nav aria-label="Views">
          {views.map((each) => (
            <a key={each} href={hashOf(each)} aria-current={each === view ? "page" : undefined}>
              {each}
            </a>
          ))}
        </nav>
        <span class={`status ${status}`} role="status" aria-label="Host">
          {label}
        </span>
        <ThemeChoice />
      </header>
      <main class={status === "live" ? "" : "stale"}>
        {advice && (
          <p class={`banner ${status}`} role="alert">
            {advice} {status === "gone" && <small>{live.reason}</small>}
          </p>
        )}
        {view === "Overview" && (
          <div class="view overview">
            <Summary history={history} />
            <Traffic history={history} onTrace={trace} />
            <Plugins live={live} />
          </div>
        )}
        {view === "Cluster" && <ClusterView isLive={status === "live"} />}
        {/* These stay, so that a trace or a half-filled form outlasts a look elsewhere. */}
        <div class="view" hidden={view !== "Trace"}>
          <TraceView order={order} onOrder={setOrder} />
        </div>
        <div class="view" hidden={view !== "Log"}>
          <LogView live={live} isShown={view === "Log"} />
        </div>
        <div class="view halves" hidden={view !== "Store"}>
          <StoreView live={live} isShown={view === "Store"} />
        </div>
        <div class="view halves" hidden={view !== "Send"}>
          <SendView live={live} />
        </div>
        <div class="view even" hidden={view !== "Packages"}>
          <PackagesView isShown={view === "Packages"} />
        </div>
      </main>
    </>
  );
}

document.documentElement.dataset.theme = localStorage.getItem("theme") ?? "system";
render(<Page live={new Live()} />, document.body);
