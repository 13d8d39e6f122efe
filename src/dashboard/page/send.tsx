// The form that sends an event or calls a function, and the answers so far.
import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { messageOf } from "../../base/errors.ts";
import type { Item } from "../../control/messages.ts";
import { clipped, clockTime } from "./format.ts";
import type { Live } from "./live.ts";
import { Button, Card, Empty, Form, Input, Select, TextArea } from "./parts.tsx";
import { command } from "./requests.ts";

const MOST_ANSWERS = 20;
const MOST_SUGGESTIONS = 100;
const ARGUMENTS = 'JSON values with spaces between them, such as "Ada" {"loud": true}';
const VERBS = {
  send: { label: "Send text", kind: "send", hint: "Any text" },
  "send-data": { label: "Send data", kind: "send", hint: 'JSON, such as {"open": true}' },
  call: { label: "Call a function", kind: "call", hint: ARGUMENTS },
  filter: { label: "Filter through a hook", kind: "filter", hint: ARGUMENTS },
  collect: { label: "Collect from a hook", kind: "collect", hint: ARGUMENTS },
};
type Verb = keyof typeof VERBS;

interface Asked {
  readonly id: number;
  readonly time: number;
  readonly question: string;
  readonly answer?: string;
  readonly hasFailed?: boolean;
}

function answerOf(verb: Verb, { lines, value }: Item): string {
  if (VERBS[verb].kind !== "send" || lines.length > 0) return lines.join("\n");
  return (value as { stopped: boolean }).stopped ? "sent, and stopped by a handler" : "sent";
}

export function SendView({ live }: { live: Live }): VNode {
  const [verb, setVerb] = useState<Verb>("send");
  const [name, setName] = useState("");
  const [text, setText] = useState("");
  const [asked, setAsked] = useState<readonly Asked[]>([]);
  const count = useRef(0);

  async function ask(): Promise<void> {
    const id = count.current++;
    const question = clipped(`${verb} ${name} ${text}`, 200);
    setAsked((all) => [{ id, time: Date.now(), question }, ...all].slice(0, MOST_ANSWERS));
    const outcome = await command(verb, name, text).then(
      (item) => ({ answer: clipped(answerOf(verb, item)) }),
      (error: unknown) => ({ answer: clipped(messageOf(error)), hasFailed: true }),
    );
    setAsked((all) => all.map((each) => (each.id === id ? { ...each, ...outcome } : each)));
  }

  const { kind, hint } = VERBS[verb];
  const seen = live.history.streams.flatMap((each) => (each.kind === kind && each.name) || []);
  const options = Object.entries(VERBS).map(([key, { label }]) => [key as Verb, label] as const);
  return (
    <>
      <Card title="Send or call">
        <Form class="stack" onSubmit={() => void ask()}>
          <Select label="What to do" value={verb} options={options} onChange={setVerb} />
          <Input label="Name" list="seen-names" value={name} onChange={setName} />
          <datalist id="seen-names">
            {[...new Set(seen)].slice(0, MOST_SUGGESTIONS).map((each) => (
              <option key={each} value={each} />
            ))}
          </datalist>
          <TextArea label="Value" hint={hint} value={text} onChange={setText} />
          <div class="buttons">
            <Button look="primary" isOff={name === "" || live.status !== "live"}>
              {kind === "send" ? "Send" : "Call"}
            </Button>
          </div>
        </Form>
      </Card>
      <Card title="Answers">
        {asked.length === 0 && <Empty>Plugins see what you send as coming from console.</Empty>}
        <ol class="answers" aria-live="polite">
          {asked.map(({ id, time, question, answer, hasFailed }) => (
            <li key={id}>
              <code>{question}</code> <time>{clockTime(time)}</time>
              <pre class={hasFailed ? "bad" : ""}>{answer ?? <i>waiting</i>}</pre>
            </li>
          ))}
        </ol>
      </Card>
    </>
  );
}
