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

/** Like flags, these may be given in an object. */
const BY_NAME = ["priority", "timezone", "timeout"];
/** Those that api/declared.d.ts has. */
const DECLARABLE = /^(send|wait|provide|hook|(call|filter|collect)(Async)?)$/;

function declare({ name, type, optional, rest }: Parameter): string {
  const plain = type === "flag" ? "boolean" : PARAMETERS[type];
  const isOption = type === "flag" || BY_NAME.includes(name);
  const spelt = isOption ? `${plain} | { ${name}?: ${plain} }` : plain;
  return rest ? `...${name}: (${spelt})[]` : `${name}${optional ? "?" : ""}: ${spelt}`;
}

/** With `castsResult`, the caller may say what type a value has. */
function signatureOf(
  { parameters, gives, waits }: Declaration,
  castsResult: boolean,
): [head: string, result: string] {
  const isCast = castsResult && RESULTS[gives].includes("Value");
  const generics = [
    ...(isCast ? ["Result = Value"] : []),
    ...(gives === "its function" ? ["Given extends (...args: never[]) => unknown"] : []),
  ];
  const head = generics.length > 0 ? `<${generics.join(", ")}>` : "";
  const result = isCast ? RESULTS[gives].replace("Value", "Result") : RESULTS[gives];
  return [`${head}(${parameters.map(declare).join(", ")})`, waits ? `Promise<${result}>` : result];
}

export const pluginTypes: Dialect = {
  declares: (name) => new RegExp(`export (function ${name}[<(]|const ${name}:)`),
  isForSandbox: true,
  gap: "\n",
  write(each) {
    const { name, help } = each;
    const signature = signatureOf(each, true);
    const declaration = DECLARABLE.test(name)
      ? `const ${name}: DeclaredOr<"${name}", ${signature.join(" => ")}>`
      : `function ${name}${signature.join(": ")}`;
    return `/** ${help} */\nexport ${declaration};`;
  },
};

export const programTypes: Dialect = {
  declares: (name) => new RegExp(`interface Operations \\{(?:(?!\\n\\})[^])*\\n  ${name}[<(]`),
  isForSandbox: false,
  gap: "\n",
  write: (each) => `/** ${each.help} */\n${each.name}${signatureOf(each, false).join(": ")};`,
};
