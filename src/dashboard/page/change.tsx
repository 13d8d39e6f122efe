// One change of packages from its start to its end: progress, the question, and the outcome.
import type { VNode } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Offer } from "../../packages/types.ts";
import type { Change } from "../messages.ts";
import { Confirmation, Offers } from "./confirmation.tsx";
import { Button, Card, Problem, useTask } from "./parts.tsx";
import { stream } from "./requests.ts";

const VERBS = { add: "Add", update: "Update", remove: "Remove" };
const LAST_STEPS = 6;

/** It begins with its first drawing. */
export function Changing(props: { change: Change; isShown: boolean; onEnd: () => void }): VNode {
  const { change, isShown, onEnd } = props;
  const [steps, setSteps] = useState<readonly string[]>([]);
  const [outcome, setOutcome] = useState("");
  const [asked, setAsked] = useState<{ question: string; offers: readonly Offer[] }>();
  const [changing, answering] = [useTask(), useTask()];
  const stopper = useMemo(() => new AbortController(), []);
  const box = useRef<HTMLDivElement>(null);

  useEffect(() => {
    box.current?.scrollIntoView({ block: "nearest" });
    changing.run(async () => {
      try {
        for await (const line of stream("change", change, stopper.signal)) {
          if ("progress" in line) setSteps((all) => [...all, line.progress].slice(-LAST_STEPS));
          else if ("done" in line) setOutcome(line.done);
          else setAsked(line);
        }
        if (stopper.signal.aborted) setOutcome((done) => done || "interrupted");
      } finally {
        setAsked(undefined);
        onEnd();
      }
    });
  }, []);

  const answer = (question: string, agrees: boolean): void => {
    setAsked(undefined);
    answering.run(() => stream("answer", { question, agrees }).next());
  };
  const verb = VERBS[change.action];
  const title = `${verb} ${change.name ?? "all"}`;
  const stop = changing.isBusy && (
    <Button onClick={stopper.abort.bind(stopper, undefined)}>Stop</Button>
  );
  return (
    <div class="across" ref={box}>
      <Card title={title} tools={stop}>
        <div class="progress" role="status" aria-label="Progress">
          <p class="muted">{steps.join("\n") || (changing.isBusy && "beginning")}</p>
          <b>{outcome}</b>
        </div>
        <Problem text={changing.problem ?? answering.problem} />
      </Card>
      {/* In a hidden view it would block the page unseen. */}
      {asked && isShown && (
        <Confirmation
          key={asked.question}
          title={`${title}?`}
          agreement={verb}
          onAnswer={answer.bind(undefined, asked.question)}
        >
          <Offers offers={asked.offers} />
        </Confirmation>
      )}
    </div>
  );
}
