// Writes api.py, which is the running code as well as the stub.
import {
  type ParameterType,
  type ResultType,
  snakeCase,
} from "../../src/scope/operations/table.ts";
import type { Dialect, Parameter } from "./declaration.ts";

const PARAMETERS: Record<ParameterType, string> = {
  text: "str",
  duration: "float | str",
  integer: "int",
  flag: "bool",
  level: "str",
  value: "object",
  anything: "object",
  handler: "_Handler",
  function: "_H",
};
const DEFAULTS: Partial<Record<ParameterType, string>> = { text: '""', flag: "False" };
const RESULTS: Record<ResultType, string> = {
  nothing: "None",
  boolean: "bool",
  integer: "int",
  "text or nothing": "str | None",
  texts: "list[str]",
  value: "_Any",
  "value or nothing": "_Any",
  answers: "list[dict[str, _Any]]",
  "event or nothing": "dict[str, _Any] | None",
  "its function": "_H",
};

/** Their answers depend on which handler a task is part of. */
const OF_THE_ACTIVITY = ["caller", "stop"];

const spread = ({ name, rest }: Parameter): string => (rest ? `*${name}` : name);

function declare(parameter: Parameter): string {
  const typed = `${spread(parameter)}: ${PARAMETERS[parameter.type]}`;
  if (!parameter.optional) return typed;
  const fallback = DEFAULTS[parameter.type];
  return fallback ? `${typed} = ${fallback}` : `${typed} | None = None`;
}

export const python: Dialect = {
  declares: (name) => new RegExp(`^def ${snakeCase(name)}\\(`, "m"),
  isForSandbox: false,
  gap: "\n\n\n",
  write({ name, parameters, gives, help, waits }) {
    const ask = OF_THE_ACTIVITY.includes(name) ? "_activities.ask" : "_host.ask";
    const request = `${waits ? "_waits.wait_for" : ask}(${[`"${name}"`, ...parameters.map(spread)].join(", ")})`;
    const given = parameters.find(({ type }) => type === "function")?.name ?? "";
    const bodies: Partial<Record<ResultType, string[]>> = {
      nothing: [request],
      "its function": [request, `return ${given}`],
    };
    const result = waits ? `_Wait[${RESULTS[gives]}]` : RESULTS[gives];
    return [
      `def ${snakeCase(name)}(${parameters.map(declare).join(", ")}) -> ${result}:`,
      `"""${help}"""`,
      ...((waits ? undefined : bodies[gives]) ?? [`return ${request}`]),
    ].join("\n    ");
  },
};
