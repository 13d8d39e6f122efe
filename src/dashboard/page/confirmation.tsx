// Asks before a change of packages, and shows what each plugin asks for.
import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Offer } from "../../packages/types.ts";
import { Button } from "./parts.tsx";

export function Offers({ offers }: { offers: readonly Offer[] }): VNode {
  return (
    <>
      {offers.map(({ plugin, package: name, version, language, isTrustedCode, asks }) => (
        <section key={plugin} class="offer">
          <h3>
            <bdi>{plugin}</bdi>{" "}
            <small>
              a {language} plugin from <bdi>{name}</bdi> <bdi>{version}</bdi>
            </small>{" "}
            {isTrustedCode && <span class="badge failure">Trusted code</span>}
          </h3>
          <ul>
            {asks.map((sentence, index) => (
              <li key={index}>{sentence}</li>
            ))}
          </ul>
        </section>
      ))}
    </>
  );
}

/** Esc declines. The focus begins on the title, so that a stray Enter agrees to nothing. */
export function Confirmation(props: {
  title: string;
  agreement: string;
  onAnswer: (agrees: boolean) => void;
  children: ComponentChildren;
}): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    dialog.current?.showModal();
  }, []);
  return (
    <dialog
      ref={dialog}
      aria-label={props.title}
      onClose={({ currentTarget }) => {
        props.onAnswer(currentTarget.returnValue === "yes");
      }}
    >
      <h2 tabIndex={-1} autofocus>
        {props.title}
      </h2>
      {props.children}
      <div class="buttons">
        <Button onClick={() => dialog.current?.close("no")}>Cancel</Button>
        <Button look="primary" onClick={() => dialog.current?.close("yes")}>
          {props.agreement}
        </Button>
      </div>
    </dialog>
  );
}
