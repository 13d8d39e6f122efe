// Shared plugins: those that were added, and the search for more.
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Installed } from "../../packages/types.ts";
import type { Change, Routes } from "../messages.ts";
import { Changing } from "./change.tsx";
import { Confirmation } from "./confirmation.tsx";
import { clipped, counted } from "./format.ts";
import { Button, Card, Empty, Form, Input, Problem, useTask } from "./parts.tsx";
import { request } from "./requests.ts";

const MOST_FOUND = 200;

function Search({ isOff, onAdd }: { isOff: boolean; onAdd: (spec: string) => void }): VNode {
  const [words, setWords] = useState("");
  const [spec, setSpec] = useState("");
  const [result, setResult] = useState<Routes["search"]["gives"]>();
  const task = useTask();
  const search = (): void => {
    setResult(undefined);
    task.run(async (isLatest) => {
      const answer = await request("search", { words });
      if (isLatest()) setResult(answer);
    });
  };
  const { found = [], problems = [] } = result ?? {};
  return (
    <Card title="Find plugins">
      <Form onSubmit={search}>
        <Input label="Words" hint="In npm and the catalogue" value={words} onChange={setWords} />
        <Button look="primary">Search</Button>
      </Form>
      <Form onSubmit={onAdd.bind(undefined, spec.trim())}>
        <Input label="Package" hint="Or a name, URL or full path" value={spec} onChange={setSpec} />
        <Button isOff={isOff || spec.trim() === ""}>Add</Button>
      </Form>
      {[task.problem, ...problems].map((text, index) => (
        <Problem key={index} text={text} />
      ))}
      <ul class="packages" aria-label="Found">
        {found.slice(0, MOST_FOUND).map((each, index) => (
          <li key={index}>
            <div>
              <b>{clipped(each.name, 200)}</b> <small>{clipped(each.version, 60)}</small>{" "}
              <span class="badge">{each.source === "npm" ? "npm" : "catalogue"}</span>
              <p>{clipped(each.description, 500)}</p>
              {each.author && <small>by {clipped(each.author, 100)}</small>}
            </div>
            <Button
              label={`Add ${each.name}`}
              isOff={isOff}
              onClick={onAdd.bind(undefined, each.spec)}
            >
              Add
            </Button>
          </li>
        ))}
      </ul>
      <footer>
        <span role="status">
          {found.length > MOST_FOUND && `The first ${MOST_FOUND} of `}
          {result && `${counted(found.length, "plugin")} found`}
          {!result &&
            (task.isBusy ? "Searching" : "You see what a plugin asks for before it is added.")}
        </span>
      </footer>
    </Card>
  );
}

export function PackagesView({ isShown }: { isShown: boolean }): VNode {
  const [installed, setInstalled] = useState<readonly Installed[]>();
  const [latest, setLatest] = useState<{ id: number; change: Change }>();
  const [isBusy, setBusy] = useState(false);
  const [doomed, setDoomed] = useState<string>();
  const listing = useTask();
  useEffect(() => {
    if (!isShown || isBusy) return;
    listing.run(async (isLatest) => {
      const answer = await request("installed", {});
      if (isLatest()) setInstalled(answer.installed);
    });
  }, [isShown, isBusy]);

  const begin = (change: Change): void => {
    setBusy(true);
    setLatest({ id: (latest?.id ?? 0) + 1, change });
  };
  const updateAll = (
    <Button
      isOff={isBusy || !installed?.length}
      onClick={begin.bind(undefined, { action: "update" })}
    >
      Update all
    </Button>
  );
  return (
    <>
      {latest && (
        <Changing
          key={latest.id}
          change={latest.change}
          isShown={isShown}
          onEnd={setBusy.bind(undefined, false)}
        />
      )}
      <Search
        isOff={isBusy}
        onAdd={(name) => {
          begin({ action: "add", name });
        }}
      />
      <Card title="Added" tools={updateAll}>
        <Problem text={listing.problem} />
        {installed?.length === 0 && <Empty>No shared plugin has been added.</Empty>}
        <ul class="packages">
          {installed?.map(({ plugin, package: name, version }) => (
            <li key={plugin}>
              <div>
                <b>{plugin}</b>
                <p class="muted">
                  {name} {version}
                </p>
              </div>
              <div class="buttons">
                <Button
                  label={`Update ${plugin}`}
                  isOff={isBusy}
                  onClick={begin.bind(undefined, { action: "update", name: plugin })}
                >
                  Update
                </Button>
                <Button
                  look="danger"
                  label={`Remove ${plugin}`}
                  isOff={isBusy}
                  onClick={setDoomed.bind(undefined, plugin)}
                >
                  Remove
                </Button>
              </div>
            </li>
          ))}
        </ul>
      </Card>
      {doomed !== undefined && isShown && (
        <Confirmation
          title={`Remove ${doomed}?`}
          agreement="Remove"
          onAnswer={(agrees) => {
            setDoomed(undefined);
            if (agrees) begin({ action: "remove", name: doomed });
          }}
        >
          <p class="offer">Its files go, and its settings in plugins.ini.</p>
        </Confirmation>
      )}
    </>
  );
}
