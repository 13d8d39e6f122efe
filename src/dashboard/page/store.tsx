// The store: its keys, shared or a plugin's own, and the value of one.
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { clipped, counted } from "./format.ts";
import type { Live } from "./live.ts";
import { Button, Card, Empty, Form, Input, Problem, Select, TextArea, useTask } from "./parts.tsx";
import { command } from "./requests.ts";

const MOST_KEYS = 500;

interface Stored {
  readonly key: string;
  readonly shown: string;
  /** Whether the form would give it back unchanged. */
  readonly isEditable: boolean;
}

/** From the answer's text, in which large integers are exact and bytes are marked. */
async function read(scope: readonly string[], key: string): Promise<Stored> {
  const { lines, value } = await command("get", ...scope, key);
  const [line = ""] = lines;
  if (value === null && line.endsWith(" is not set")) throw new Error(line);
  const text = line.startsWith(`${key} = `) ? line.slice(`${key} = `.length) : line;
  const shown = clipped(text);
  // A form turns carriage returns into line feeds, and the host shows a secret by its name.
  return { key, shown, isEditable: shown === value && !/\r|\$\{env:/.test(shown) };
}

function Keys(props: { scope: readonly string[]; isLive: boolean }): VNode {
  const { scope, isLive } = props;
  const [prefix, setPrefix] = useState("");
  const [keys, setKeys] = useState<readonly string[]>();
  const [stored, setStored] = useState<Stored>();
  const [key, setKey] = useState("");
  const [text, setText] = useState("");
  const [note, setNote] = useState("");
  const [isRemoving, setRemoving] = useState(false);
  const [listing, editing] = [useTask(), useTask()];

  const list = (): void => {
    listing.run(async (isLatest) => {
      const { value } = await command("keys", ...scope, prefix);
      if (isLatest()) setKeys(value as string[]);
    });
  };
  useEffect(() => {
    if (isLive) list();
  }, [prefix, isLive]);

  const show = (value?: Stored, outcome = ""): void => {
    setStored(value);
    setKey(value?.key ?? "");
    setText(value?.isEditable ? value.shown : "");
    setNote(outcome);
    setRemoving(false);
  };
  const open = (chosen: string): void => {
    editing.run(async (isLatest) => {
      const value = await read(scope, chosen);
      if (isLatest()) show(value);
    });
  };
  const save = (): void => {
    setNote("");
    editing.run(async (isLatest) => {
      await command("set", ...scope, key, text);
      if (isLatest()) show({ key, shown: text, isEditable: true }, `${key} is saved`);
      list();
    });
  };
  const remove = (): void => {
    setRemoving(!isRemoving);
    if (!isRemoving) return;
    editing.run(async (isLatest) => {
      const { lines } = await command("remove", ...scope, key);
      if (isLatest()) show(undefined, lines.join(" "));
      list();
    });
  };

  const isOpen = stored?.key === key;
  const isFixed = isOpen && !stored.isEditable;
  const isOff = !isLive || editing.isBusy || key === "";
  return (
    <>
      <Card title="Store">
        <Form onSubmit={list}>
          <Input label="Keys that begin with" value={prefix} onChange={setPrefix} />
          <Button>Refresh</Button>
        </Form>
        <Problem text={listing.problem} />
        {keys?.length === 0 && <Empty>There are no such keys.</Empty>}
        <ul class="choices" aria-label="Keys">
          {keys?.slice(0, MOST_KEYS).map((each) => (
            <li key={each}>
              <button aria-current={each === key} onClick={open.bind(undefined, each)}>
                <bdi>{each}</bdi>
              </button>
            </li>
          ))}
        </ul>
        <footer>
          {keys && keys.length > MOST_KEYS && `The first ${MOST_KEYS} of `}
          {keys && counted(keys.length, "key")}
        </footer>
      </Card>
      <Card title="Value">
        <Form class="stack" onSubmit={save}>
          <Input
            label="Key"
            hint="Choose a key, or type a new one"
            value={key}
            onChange={(typed) => {
              setKey(typed);
              setRemoving(false);
            }}
          />
          {isFixed && <pre tabIndex={0}>{stored.shown}</pre>}
          <TextArea
            label="Text"
            hint={
              isFixed ? "The value above cannot be edited here, only replaced by text." : "Text"
            }
            value={text}
            onChange={setText}
          />
          <div class="buttons">
            <Button look="primary" isOff={isOff || (isFixed && text === "")}>
              {isFixed ? "Replace with text" : "Save"}
            </Button>
            <Button look="danger" isOff={isOff || !isOpen} onClick={remove}>
              {isRemoving ? "Really remove" : "Remove"}
            </Button>
            <span class="muted" role="status">
              {note}
            </span>
          </div>
        </Form>
        <Problem text={editing.problem} />
      </Card>
    </>
  );
}

export function StoreView({ live, isShown }: { live: Live; isShown: boolean }): VNode {
  const [owner, setOwner] = useState("");
  const withOwnKeys = live.history.plugins
    .filter(({ permissions }) => permissions.storage === "private")
    .map(({ name }) => name);
  const options = [...new Set(["", ...withOwnKeys, owner])].map(
    (name) => [name, name ? `Private to ${name}` : "Shared keys"] as const,
  );
  return (
    <>
      <div class="across">
        <Select label="Whose keys" value={owner} options={options} onChange={setOwner} />
      </div>
      {/* Anew for each owner, so that nothing is saved under the wrong one. */}
      <Keys
        key={owner}
        scope={owner ? ["--plugin", owner] : []}
        isLive={isShown && live.status === "live"}
      />
    </>
  );
}
