// The engines of the conformance suite, and how a program becomes source for one.
import { LIBRARY } from "../support/folder.ts";
import { hasJava } from "../support/java.ts";
import { java } from "./java-engine.ts";
import { c, cpp } from "./native-engines.ts";
import { js, lua, python } from "./script-engines.ts";

const inProcess = (engine) => ({
  ...engine,
  name: `${engine.name} in a process`,
  isolated: true,
  setting: "isolation = process",
});
const wasmoon = { ...lua, name: "wasmoon", setting: "engine = wasmoon" };
export const PROCESS_ENGINES = [inProcess(c), inProcess(python)];
/** A case's plugins share a process. Those of two engines meet across processes. */
export const CHILD_SANDBOXES = [lua, wasmoon, js].map((engine) => ({
  ...inProcess(engine),
  setting: `${engine.setting ?? ""}\nisolation = process\ngroup = ${engine.name}`,
}));

export const JAVA = hasJava ? [java] : [];

export const SCRIPT_ENGINES = [
  python,
  lua,
  wasmoon,
  js,
  PROCESS_ENGINES[1],
  ...CHILD_SANDBOXES,
  ...JAVA,
];
/** One for each engine that runs in the host's process. */
export const LANGUAGES = [c, python, lua, wasmoon, js];
export const ENGINES = [
  c,
  cpp,
  python,
  lua,
  wasmoon,
  js,
  ...PROCESS_ENGINES,
  ...CHILD_SANDBOXES,
  ...JAVA,
];

function spell(engine, node) {
  if (typeof node !== "object") return engine.literal(node);
  const inner = (each) => spell(engine, each);
  switch (node.kind) {
    case "operation":
      return engine.operation(node.op, node.args.map(inner), node.args);
    case "keepResult":
      return engine.keepResult(node.op, inner(node.name), node.args.map(inner), node.args);
    case "sendOutcome":
      return engine.sendOutcome(node.operation, node.after.map(inner), inner);
    case "answerAfter":
      return engine.answerAfter(node.ms, node.answer, inner);
    case "bytes":
      return engine.bytes(node.value);
    case "data":
      return engine.data(node.value);
    case "result":
      return engine.result(inner(node.value), node.value);
    case "bothArguments":
      return engine.bothArguments;
    case "helper":
      return `${node.name}(${node.args.map(inner).join(", ")})`;
    case "function":
      return engine.functionName?.(node.name) ?? node.name;
    case "parameter":
      return node.name;
    case "nothing":
      return engine.nothing;
    case "options":
      return engine.options(
        Object.fromEntries(Object.entries(node.values).map(([k, v]) => [k, inner(v)])),
      );
    default:
      return engine[node.kind](inner(node.value ?? node.message ?? node.text ?? node.statement));
  }
}

/**
 * `main` is the program's top level. Functions whose names start with `cleanup` take no arguments,
 * and those that start with `async` can wait. A statement may be spelt as a list of lines.
 */
export function sourceOf(engine, { main = [], ...functions }) {
  const lines = (body) => body.flatMap((statement) => spell(engine, statement));
  const spelled = Object.entries(functions).map(([name, body]) => [
    name,
    lines(body),
    name.startsWith("cleanup"),
    name.startsWith("async"),
  ]);
  return `${engine.source(spelled, lines(main)).join("\n")}\n`;
}

/** The path under plugins/ that plugins.ini lists. */
export function referenceOf(engine, name) {
  return engine.native ? name + LIBRARY : engine.path(name);
}
