// Spells a conformance program in C and C++.

const indent = (lines) => lines.map((line) => `  ${line}`);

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
  config: [undefined, "NULL"],
  timer: [undefined, undefined, "false"],
};

const C_OVERLOADS = { "off/2": "off_event", "on/4": "on_with" };

/** Native code has operations of its own for data, and takes the options of `on` in order. */
function nativeCall(op, args, nodes) {
  if (nodes.at(-1)?.kind === "data" && op !== "call") return [`${op}_data`, args];
  if (op === "call") {
    return [op, [args[0], JSON.stringify(JSON.stringify(nodes.slice(1).map(plain)))]];
  }
  if (nodes.at(-1)?.kind !== "options") return [op, args];
  const { priority = "PRIORITY_INHERITED", once = false } = nodes.at(-1).values;
  return [op, [args[0], args[1], String(priority), String(once)]];
}

const plain = (node) => (node?.kind === "data" ? node.value : node);

/** `prefix` is plugin_ or plugin::. */
const native = (prefix) => ({
  data: (value) => JSON.stringify(JSON.stringify(value)),
  options: () => "",
  forward: (event) =>
    `${prefix}payload_is_data() ? ${prefix}send_data(${event}, payload) : ${prefix}send(${event}, payload)`,
  keepResult(op, name, args, nodes) {
    return `${prefix}store_data("result", ${this.operation(op, [name], [name, ...nodes])})`;
  },
  bothArguments: "payload",
  result: (value, node) => `${prefix}result${typeof node === "string" ? "_text" : ""}(${value})`,
  failure: (message) => `${prefix}result_error(${message})`,
});

export const c = {
  ...native("plugin_"),
  name: "c",
  language: "c",
  native: true,
  path: (name) => `${name}.c`,
  literal: JSON.stringify,
  nothing: "NULL",
  operation(name, spelled, nodes) {
    if (name === "dependency") return dependencyMacro(spelled);
    const [op, given] = nativeCall(name, spelled, nodes);
    const args = Object.assign([...(C_DEFAULTS[op] ?? [])], given);
    return `plugin_${C_OVERLOADS[`${op}/${args.length}`] ?? op}(${args.join(", ")})`;
  },
  remember: (value) => `remembered = ${value}`,
  source: (functions, main) => nativeSource([C_HELPERS], functions, main),
};

const CPP_HELPERS = `
inline void show(bool v) { plugin::info(v ? "true" : "false"); }
inline void show(const char* v) { plugin::info(v ? v : "null"); }
inline void show(int64_t v) { plugin::info(std::to_string(v)); }
inline void show(uint64_t v) { plugin::info(std::to_string(v)); }
inline void show(const std::string& v) { plugin::info(v); }
inline void show(const std::vector<std::string>& v) {
  std::string text;
  for (const auto& each : v) text += (text.empty() ? "" : ",") + each;
  plugin::info(text);
}
inline std::string join(std::string a, const char* b) { return a + b; }`;

export const cpp = {
  ...c,
  ...native("plugin::"),
  name: "c++",
  path: (name) => `${name}.cpp`,
  nothing: "nullptr",
  operation(name, spelled, nodes) {
    if (name === "dependency") return dependencyMacro(spelled);
    const [op, args] = nativeCall(name, spelled, nodes);
    return `plugin::${op}(${args.join(", ")})`;
  },
  source: (functions, main) => nativeSource([CPP_HELPERS], functions, main),
};
