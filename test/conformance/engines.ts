import { LIBRARY } from "../support/folder.ts";

const indent = (lines, by = "  ") => lines.map((line) => by + line);
const camelCase = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
const pairs = (values, spell) =>
  Object.entries(values)
    .map(([key, value]) => spell(key, value))
    .join(", ");

const python = {
  name: "python",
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

const lua = {
  name: "lua",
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

const js = {
  name: "js",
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

function nativeSource(helpers, functions, main) {
  const signature = (name, bare) => (bare ? `static void ${name}(void)` : `event_handler(${name})`);
  const statements = (body) => indent(body.map((line) => `${line};`));
  return [
    "#include <stdio.h>",
    "#include <string.h>",
    '#include "plugin_api.h"',
    'manifest("Generated", "1.0")',
    "uint64_t remembered;",
    ...helpers,
    ...functions.map(([name, , bare]) => `${signature(name, bare)};`),
    ...functions.flatMap(([name, body, bare]) => [
      `${signature(name, bare)} {`,
      ...statements(body),
      "}",
    ]),
    "api bool plugin_init(PluginHost* host) {",
    ...statements(["sethost(host)", ...main, "return true"]),
    "}",
    "api void plugin_shutdown(void) {}",
  ];
}

const dependencyMacro = ([name, optional]) =>
  `dependency(${name}, ${optional === "true" ? "DEP_TYPE_OPTIONAL" : "DEP_TYPE_REQUIRED"})`;

const C_HELPERS = `
static char text[4096];
void show_bool(bool v) { plugin_info(v ? "true" : "false"); }
void show_text(const char* v) { plugin_info(v ? v : "null"); }
void show_number(long long v) { snprintf(text, sizeof text, "%lld", v); plugin_info(text); }
void show_list(const char* const* v) {
  for (text[0] = 0; *v; v++) strcat(strcat(text, *v), v[1] ? "," : "");
  plugin_info(text);
}
#define show(v) _Generic((v), bool: show_bool, const char*: show_text, char*: show_text, \\
  const char* const*: show_list, default: show_number)(v)
const char* join(const char* a, const char* b) { return strcat(strcpy(text, a), b); }`;

/** C has no default arguments. */
const C_DEFAULTS = {
  send: [undefined, '""'],
  keys: ['""'],
  timer: [undefined, undefined, "false"],
};

const c = {
  name: "c",
  native: true,
  path: (name) => `${name}.c`,
  literal: JSON.stringify,
  nothing: "NULL",
  operation(op, given) {
    if (op === "dependency") return dependencyMacro(given);
    const args = Object.assign([...(C_DEFAULTS[op] ?? [])], given);
    return `plugin_${op === "off" && args.length === 2 ? "off_event" : op}(${args.join(", ")})`;
  },
  remember: (value) => `remembered = ${value}`,
  source: (functions, main) => nativeSource([C_HELPERS], functions, main),
};

const CPP_HELPERS = `
void show(bool v) { plugin::info(v ? "true" : "false"); }
void show(const char* v) { plugin::info(v ? v : "null"); }
void show(int64_t v) { plugin::info(std::to_string(v)); }
void show(uint64_t v) { plugin::info(std::to_string(v)); }
void show(const std::string& v) { plugin::info(v); }
void show(const std::vector<std::string>& v) {
  std::string text;
  for (const auto& each : v) text += (text.empty() ? "" : ",") + each;
  plugin::info(text);
}
std::string join(std::string a, const char* b) { return a + b; }`;

const cpp = {
  ...c,
  name: "c++",
  path: (name) => `${name}.cpp`,
  nothing: "nullptr",
  operation: (op, args) =>
    op === "dependency" ? dependencyMacro(args) : `plugin::${op}(${args.join(", ")})`,
  source: (functions, main) => nativeSource([CPP_HELPERS], functions, main),
};

export const SCRIPT_ENGINES = [python, lua, js];
/** One for each adapter. */
export const LANGUAGES = [c, python, lua, js];
export const ENGINES = [c, cpp, python, lua, js];

function spell(engine, node) {
  if (typeof node !== "object") return engine.literal(node);
  const inner = (each) => spell(engine, each);
  switch (node.kind) {
    case "operation":
      return engine.operation(node.op, node.args.map(inner));
    case "helper":
      return `${node.name}(${node.args.map(inner).join(", ")})`;
    case "function":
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

/** `main` is the program's top level. Functions whose names start with `cleanup` take no arguments. */
export function sourceOf(engine, { main = [], ...functions }) {
  const lines = (body) => body.map((statement) => spell(engine, statement));
  const spelled = Object.entries(functions).map(([name, body]) => [
    name,
    lines(body),
    name.startsWith("cleanup"),
  ]);
  return `${engine.source(spelled, lines(main)).join("\n")}\n`;
}

/** The path under plugins/ that plugins.ini lists. */
export function referenceOf(engine, name) {
  return engine.native ? name + LIBRARY : engine.path(name);
}
