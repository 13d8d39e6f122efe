// Writes the annotations of api.lua, for the Lua language server.
import {
  type ParameterType,
  type ResultType,
  snakeCase,
} from "../../src/scope/operations/table.ts";
import type { Dialect, Parameter } from "./declaration.ts";

const PARAMETERS: Record<Exclude<ParameterType, "flag">, string> = {
  text: "string",
  duration: "number|string",
  integer: "integer",
  level: '"DEBUG"|"INFO"|"WARN"|"ERROR"',
  value: "api.Value",
  anything: "any",
  handler: "api.Handler",
  function: "function",
};
const RESULTS: Record<ResultType, string | undefined> = {
  nothing: undefined,
  boolean: "boolean",
  integer: "integer",
  "text or nothing": "string?",
  texts: "string[]",
  value: "any",
  "value or nothing": "any",
  answers: "api.Answer[]",
  "event or nothing": "api.Event?",
  "its function": "function",
};

function nameOf({ name, rest }: Parameter): string {
  if (rest) return "...";
  // It is a keyword.
  return name === "repeat" ? "repeats" : name;
}

function annotate(parameter: Parameter): string {
  const { name, type, optional } = parameter;
  const spelt = type === "flag" ? `boolean|{ ${name}?: boolean }` : PARAMETERS[type];
  return `---@param ${nameOf(parameter)}${optional ? "?" : ""} ${spelt}`;
}

export const lua: Dialect = {
  declares: (name) => new RegExp(`^function api\\.${snakeCase(name)}\\(`, "m"),
  isForSandbox: true,
  gap: "\n\n",
  write({ name, parameters, gives, help, waits }) {
    const result = RESULTS[gives];
    return [
      `---${help}`,
      ...(waits ? ["---@async"] : []),
      ...parameters.map(annotate),
      ...(result ? [`---@return ${result}`] : []),
      `function api.${snakeCase(name)}(${parameters.map(nameOf).join(", ")}) end`,
    ].join("\n");
  },
};
