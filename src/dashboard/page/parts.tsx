// Small parts that every view uses.
import type { ComponentChildren, VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { messageOf } from "../../base/errors.ts";
import { clipped } from "./format.ts";

interface Parent {
  readonly children: ComponentChildren;
}

export function Card(props: Parent & { title: string; tools?: ComponentChildren }): VNode {
  return (
    <section class="card" aria-label={props.title}>
      <header>
        <h2>{props.title}</h2>
        {props.tools}
      </header>
      {props.children}
    </section>
  );
}

export function Empty({ children }: Parent): VNode {
  return <p class="empty">{children}</p>;
}

export function Form(props: Parent & { class?: string; onSubmit: () => void }): VNode {
  return (
    <form
      class={props.class ?? "row"}
      onSubmit={(event) => {
        event.preventDefault();
        props.onSubmit();
      }}
    >
      {props.children}
    </form>
  );
}

interface ButtonProps extends Parent {
  /** Without it, the button submits its form. */
  readonly onClick?: () => void;
  /** Unlike a disabled one, it keeps the keyboard's focus. */
  readonly isOff?: boolean;
  readonly label?: string;
  readonly look?: "primary" | "danger";
}

export function Button({ onClick, isOff = false, label, look, children }: ButtonProps): VNode {
  return (
    <button
      type={onClick ? "button" : "submit"}
      class={`button ${look ?? ""}`}
      aria-label={label}
      aria-disabled={isOff}
      onClick={(event) => {
        if (isOff) event.preventDefault();
        else onClick?.();
      }}
    >
      {children}
    </button>
  );
}

interface FieldProps<Value extends string = string> {
  readonly label: string;
  readonly value: Value;
  readonly onChange: (value: Value) => void;
}

/** Its label shows while it is empty, unless there is a hint. */
export function Input(props: FieldProps & { hint?: string; list?: string }): VNode {
  return (
    <input
      aria-label={props.label}
      placeholder={props.hint ?? props.label}
      value={props.value}
      list={props.list}
      autocomplete="off"
      autocapitalize="off"
      spellcheck={false}
      onInput={({ currentTarget }) => {
        props.onChange(currentTarget.value);
      }}
    />
  );
}

export function TextArea(props: FieldProps & { hint?: string }): VNode {
  return (
    <textarea
      aria-label={props.label}
      placeholder={props.hint}
      value={props.value}
      rows={6}
      spellcheck={false}
      onInput={({ currentTarget }) => {
        props.onChange(currentTarget.value);
      }}
    />
  );
}

export function Select<Value extends string>(
  props: FieldProps<Value> & { options: readonly (readonly [Value, string])[] },
): VNode {
  return (
    <select
      aria-label={props.label}
      value={props.value}
      onChange={({ currentTarget }) => {
        props.onChange(currentTarget.value as Value);
      }}
    >
      {props.options.map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function Facts(props: { class?: string; facts: Record<string, string> }): VNode {
  return (
    <dl class={props.class ?? "facts"}>
      {Object.entries(props.facts).map(([label, text]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{text}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Problem({ text }: { text: string | undefined }): VNode | null {
  if (text === undefined) return null;
  return (
    <p class="problem" role="alert">
      {clipped(text)}
    </p>
  );
}

export interface Task {
  readonly isBusy: boolean;
  readonly problem: string | undefined;
  /** `isLatest` turns false when another run begins, whose outcome then counts. */
  readonly run: (work: (isLatest: () => boolean) => Promise<unknown>) => void;
}

export function useTask(): Task {
  const [state, setState] = useState<{ isBusy: boolean; problem?: string }>({ isBusy: false });
  const runs = useRef(0);
  const run: Task["run"] = (work) => {
    const own = ++runs.current;
    const isLatest = (): boolean => own === runs.current;
    setState({ isBusy: true });
    void work(isLatest)
      .then(() => undefined, messageOf)
      .then((problem) => {
        if (isLatest()) setState({ isBusy: false, problem });
      });
  };
  return { isBusy: state.isBusy, problem: state.problem, run };
}
