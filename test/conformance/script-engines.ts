// Spells a conformance program in Python, Lua and JavaScript.

const indent = (lines, by = "  ") => lines.map((line) => by + line);
export const camelCase = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
const pairs = (values, spell) =>
  Object.entries(values)
    .map(([key, value]) => spell(key, value))
    .join(", ");

/** Spells a list or map of plain values. */
export function nested(value, spellings) {
  const { list, map, key, scalar, bytes } = spellings;
  const inner = (each) => nested(each, spellings);
  if (value instanceof Uint8Array) return bytes(value);
  if (Array.isArray(value)) return list(value.map(inner).join(", "));
  if (typeof value !== "object" || value === null) return scalar(value);
  return map(pairs(value, (name, each) => `${key(JSON.stringify(name))} ${inner(each)}`));
}

const script = {
  forward: (event) => `api.send(${event}, payload)`,
  keepResult: (op, name, args) => `api.store("result", api.${op}(${[name, ...args].join(", ")}))`,
  waitFor: (operation) => `(await ${operation})`,
  answerAfter(ms, answer, spell) {
    return [this.waitFor(`api.sleep(${ms})`).replace(/^\((.*)\)$/, "$1"), spell(answer)];
  },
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
      bytes: python.bytes,
    }),
  bytes: (value) => `bytes([${value}])`,
  sendOutcome: (operation, after, spell) => [
    `try: outcome = "result", await ${spell(operation)}`,
    'except RuntimeError as error: outcome = "error", str(error)',
    ...after,
    "api.send(*outcome)",
  ],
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
  /** `pass` is a keyword. */
  functionName: (name) => (name === "pass" ? "pass_on" : name),
  source: (functions, main) => [
    "import api, contextlib, json",
    "def show(v): api.info(v if isinstance(v, str) else ','.join(v) if isinstance(v, list) else json.dumps(v))",
    "def join(a, b): return a + b",
    "remembered = 0",
    ...functions.flatMap(([name, body, bare, waits]) => [
      `${waits ? "async " : ""}def ${python.functionName(name)}(${bare ? "" : "eventName, payload"}):`,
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
      bytes: lua.bytes,
    }),
  bytes: (value) => `api.bytes(string.char(${value}))`,
  waitFor: (operation) => operation,
  sendOutcome: (operation, after, spell) => [
    `local ok, value = pcall(function() return ${spell(operation)} end)`,
    ...after,
    'api.send(ok and "result" or "error", value == nil and api.null or value)',
  ],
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
    ...functions.flatMap(([name, body, , waits]) => [
      `${name} = ${waits ? "api.async" : ""}(function(eventName, payload)`,
      ...indent(body),
      "end);",
    ]),
    ...main,
  ],
};

export const js = {
  ...script,
  data: (value) =>
    nested(value, {
      list: (items) => `[${items}]`,
      map: (items) => `{${items}}`,
      key: (name) => `[${name}]:`,
      scalar: JSON.stringify,
      bytes: js.bytes,
    }),
  bytes: (value) => `Uint8Array.of(${value})`,
  sendOutcome: (operation, after, spell) => [
    `const outcome = await ${spell(operation)}.then((v) => ["result", v], (e) => ["error", e.message]);`,
    ...after,
    "api.send(...outcome);",
  ],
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
    ...functions.flatMap(([name, body, , waits]) => [
      `${waits ? "async " : ""}function ${name}(eventName, payload) {`,
      ...indent(body).map((line) => `${line};`),
      "}",
    ]),
    ...main,
  ],
};
