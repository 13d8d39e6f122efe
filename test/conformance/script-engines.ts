// Spells a conformance program in Python, Lua and JavaScript.

const indent = (lines, by = "  ") => lines.map((line) => by + line);
const camelCase = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
const pairs = (values, spell) =>
  Object.entries(values)
    .map(([key, value]) => spell(key, value))
    .join(", ");

/** Spells a list or map of plain values. */
function nested(value, { list, map, key, scalar }) {
  const inner = (each) => nested(each, { list, map, key, scalar });
  if (Array.isArray(value)) return list(value.map(inner).join(", "));
  if (typeof value !== "object" || value === null) return scalar(value);
  return map(pairs(value, (name, each) => `${key(JSON.stringify(name))} ${inner(each)}`));
}

const script = {
  forward: (event) => `api.send(${event}, payload)`,
  keepResult: (name, args) => `api.store("result", api.call(${[name, ...args].join(", ")}))`,
  bothArguments: "[eventName, payload]",
  result: (value) => `return ${value}`,
  failure(message) {
    return this.raise(message);
  },
};

export const python = {
  ...script,
  data: (value) =>
    nested(value, {
      list: (items) => `[${items}]`,
      map: (items) => `{${items}}`,
      key: (name) => `${name}:`,
      scalar: (each) => (each === null ? "None" : python.literal(each)),
    }),
  name: "python",
  language: "python",
  path: (name) => `python/${name}.py`,
  literal: (value) =>
    typeof value === "boolean" ? (value ? "True" : "False") : JSON.stringify(value),
  nothing: "None",
  operation: (op, args) => `api.${op}(${args.join(", ")})`,
  options: (values) => pairs(values, (key, value) => `${key}=${value}`),
  remember: (value) => `globals().update(remembered=${value})`,
  raise: (message) => `raise ValueError(${message})`,
  print: (text) => `print(${text})`,
  attempt: (statement) => `with contextlib.suppress(Exception): ${statement}`,
  source: (functions, main) => [
    "import api, contextlib, json",
    "def show(v): api.info(v if isinstance(v, str) else ','.join(v) if isinstance(v, list) else json.dumps(v))",
    "def join(a, b): return a + b",
    "remembered = 0",
    ...functions.flatMap(([name, body, bare]) => [
      `def ${name}(${bare ? "" : "eventName, payload"}):`,
      ...indent(body),
    ]),
    ...main,
  ],
};

export const lua = {
  ...script,
  data: (value) =>
    nested(value, {
      list: (items) => `{${items}}`,
      map: (items) => `{${items}}`,
      key: (name) => `[${name}] =`,
      scalar: (each) => (each === null ? "api.null" : lua.literal(each)),
    }),
  bothArguments:
    "{ eventName == nil and api.null or eventName, payload == nil and api.null or payload }",
  name: "lua",
  language: "lua",
  sandboxed: true,
  path: (name) => `lua/${name}.lua`,
  literal: (value) => JSON.stringify(value).replace(/\\u(\w{4})/g, "\\u{$1}"),
  nothing: "nil",
  operation: (op, args) => `api.${op}(${args.join(", ")})`,
  options: (values) => `{ ${pairs(values, (key, value) => `["${key}"] = ${value}`)} }`,
  remember: (value) => `remembered = ${value}`,
  raise: (message) => `error(${message})`,
  print: (text) => `print(${text})`,
  attempt: (statement) => `pcall(function() ${statement} end)`,
  source: (functions, main) => [
    'local api = require("api")',
    "local function show(v)",
    '  if math.type(v) == "float" then v = ("%.0f"):format(v) end',
    '  api.info(v == nil and "null" or type(v) == "table" and table.concat(v, ",") or v)',
    "end",
    "local remembered = 0",
    "local function join(a, b) return a .. b end",
    ...functions.flatMap(([name, body]) => [
      `function ${name}(eventName, payload)`,
      ...indent(body),
      "end",
    ]),
    ...main,
  ],
};

export const js = {
  ...script,
  data: JSON.stringify,
  name: "js",
  language: "js",
  sandboxed: true,
  path: (name) => `js/${name}.js`,
  literal: JSON.stringify,
  nothing: "undefined",
  operation: (op, args) => `api.${camelCase(op)}(${args.join(", ")})`,
  options: (values) => `{ ${pairs(values, (key, value) => `${key}: ${value}`)} }`,
  remember: (value) => `remembered = ${value}`,
  raise: (message) => `throw new Error(${message})`,
  print: (text) => `console.log(${text})`,
  attempt: (statement) => `try { ${statement} } catch {}`,
  source: (functions, main) => [
    'import api from "api";',
    "let remembered = 0;",
    'const show = (v) => api.info(v === undefined ? "null" : String(v));',
    "const join = (a, b) => a + b;",
    ...functions.flatMap(([name, body]) => [
      `function ${name}(eventName, payload) {`,
      ...indent(body),
      "}",
    ]),
    ...main,
  ],
};
