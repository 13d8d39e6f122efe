// Writes the TypeScript declarations, for plugins and for programs that embed a host.
import type { ParameterType, ResultType } from "../../src/scope/operations/table.ts";
import type { Declaration, Dialect, Parameter } from "./declaration.ts";

const PARAMETERS: Record<Exclude<ParameterType, "flag">, string> = {
  text: "string",
  duration: "number | string",
  integer: "number",
  level: '"DEBUG" | "INFO" | "WARN" | "ERROR"',
  value: "Value | object",
  anything: "unknown",
  handler: 'Handler<"">',
  function: "Given",
};
const RESULTS: Record<ResultType, string> = {
  nothing: "void",
  boolean: "boolean",
  integer: "number",
  "text or nothing": "string | undefined",
  texts: "string[]",
  value: "Value",
  "value or nothing": "Value | undefined",
  answers: "Answer<Value>[]",
  "event or nothing": "{ name: string; payload: Value } | null",
  "its function": "Given",
};

function declare({ name, type, optional, rest }: Parameter): string {
  const spelt = type === "flag" ? `boolean | { ${name}?: boolean }` : PARAMETERS[type];
  return rest ? `...${name}: (${spelt})[]` : `${name}${optional ? "?" : ""}: ${spelt}`;
}

/** With `castsResult`, the caller may say what type a value has. */
function signatureOf(
  { name, parameters, gives, waits }: Declaration,
  castsResult: boolean,
): string {
  const isCast = castsResult && RESULTS[gives].includes("Value");
  const generics = [
    ...(isCast ? ["Result = Value"] : []),
    ...(gives === "its function" ? ["Given extends (...args: never[]) => unknown"] : []),
  ];
  const head = generics.length > 0 ? `${name}<${generics.join(", ")}>` : name;
  const result = isCast ? RESULTS[gives].replace("Value", "Result") : RESULTS[gives];
  return `${head}(${parameters.map(declare).join(", ")}): ${waits ? `Promise<${result}>` : result};`;
}

export const pluginTypes: Dialect = {
  declares: (name) => new RegExp(`export function ${name}[<(]`),
  isForSandbox: true,
  gap: "\n",
  write: (each) => `/** ${each.help} */\nexport function ${signatureOf(each, true)}`,
};

export const programTypes: Dialect = {
  declares: (name) => new RegExp(`interface Operations \\{(?:(?!\\n\\})[^])*\\n  ${name}[<(]`),
  isForSandbox: false,
  gap: "\n",
  write: (each) => `/** ${each.help} */\n${signatureOf(each, false)}`,
};
