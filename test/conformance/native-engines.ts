// Spells a conformance program in C and C++.

const indent = (lines) => lines.map((line) => `  ${line}`);

function nativeSource(helpers, functions, main) {
  const signature = (name, bare) => (bare ? `static void ${name}(void)` : `event_handler(${name})`);
  // C has no closures, so a statement may bring a function of its own.
  const statements = (body) =>
    indent(body.map((line) => `${line.statement?.(nameOf(line)) ?? line};`));
  const replies = functions.flatMap(([, body]) => body.filter((line) => line.reply));
  const nameOf = (line) => `reply${replies.indexOf(line)}`;
  return [
    "#include <stdio.h>",
    "#include <stdlib.h>",
    "#include <string.h>",
    '#include "plugin_api.h"',
    'manifest("Generated", "1.0")',
    "uint64_t remembered;",
    ...helpers,
    ...functions.map(([name, , bare]) => `${signature(name, bare)};`),
    ...replies.flatMap((line) => [
      `static void ${nameOf(line)}(void* context, const char* json, const char* error) {`,
      ...statements(["(void)context", ...line.reply]),
      "}",
    ]),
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
const char* join(const char* a, const char* b) { return strcat(strcpy(text, a), b); }
void forward(const char* event, const char* payload) {
  size_t size;
  const void* bytes = plugin_payload_bytes(&size);
  if (bytes) plugin_send_bytes(event, bytes, size);
  else (plugin_payload_is_data() ? plugin_send_data : plugin_send)(event, payload);
}
typedef struct { uint64_t id; bool (*answer)(uint64_t, const char*); const char* text; } Late;
void give(void* context, const char* name, const char* payload) {
  Late* late = context;
  (void)name, (void)payload, late->answer(late->id, late->text);
}
void answer_after(uint32_t ms, Late late) {
  if (!late.id) return;
  void* context = memcpy(malloc(sizeof late), &late, sizeof late);
  plugin_timer(ms, plugin_host_extension->bind(give, context, free), false);
}`;

/** C has no default arguments. */
const C_DEFAULTS = {
  send: [undefined, '""'],
  keys: ['""'],
  config: [undefined, "NULL"],
  timer: [undefined, undefined, "false"],
  schedule: [undefined, undefined, "NULL"],
};

const C_OVERLOADS = { "off/2": "off_event", "on/4": "on_with", "hook/3": "hook_with" };

/** Native code has operations of its own for data and bytes, and takes options in order. */
function nativeCall(op, args, nodes) {
  if (/^(call|filter|collect)(_async)?$/.test(op)) {
    return [op, [args[0], JSON.stringify(JSON.stringify(nodes.slice(1).map(plain)))]];
  }
  if (suffixOf(nodes.at(-1)) === "_bytes") return [`${op}_bytes`, args];
  if (nodes.at(-1)?.kind === "data") return [`${op}_data`, args];
  if (nodes.at(-1)?.kind !== "options") return [op, args];
  const { priority = "PRIORITY_INHERITED", once = false } = nodes.at(-1).values;
  return [op, [args[0], args[1], String(priority), ...(op === "on" ? [String(once)] : [])]];
}

const plain = (node) => (node?.kind === "data" ? node.value : node);

/** Of `result` and `answer`, for that value. */
const suffixOf = (node) =>
  typeof node === "string" ? "_text" : node?.kind === "bytes" ? "_bytes" : "";

/** Which `answer` function gives a `result` or a `failure`, and its argument. */
const lateAnswer = ({ kind, value, message }, spell) =>
  kind === "failure"
    ? ["answer_error", spell(message)]
    : [`answer${suffixOf(value)}`, spell(value)];

const escaped = (bytes) => `"${Array.from(bytes, (byte) => `\\${byte.toString(8)}`).join("")}"`;
const sendsOutcome = (prefix) =>
  `json ? ${prefix}send_data("result", json) : ${prefix}send("error", error)`;

/** `prefix` is plugin_ or plugin::. */
const native = (prefix) => ({
  data: (value) => JSON.stringify(JSON.stringify(value)),
  options: () => "",
  forward: (event) => `forward(${event}, payload)`,
  keepResult(op, name, args, nodes) {
    return `${prefix}store_data("result", ${this.operation(op, [name], [name, ...nodes])})`;
  },
  bothArguments: "payload",
  result: (value, node) => `${prefix}result${suffixOf(node)}(${value})`,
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
  bytes: (value) => `${escaped(value)}, ${value.length}`,
  sendOutcome: (operation, after, spell) => ({
    statement: (reply) => spell(operation).replace(/\)$/, `, ${reply}, NULL, NULL)`),
    reply: [...after, sendsOutcome("plugin_")],
  }),
  answerAfter(ms, answer, spell) {
    const [give, argument] = lateAnswer(answer, spell);
    return `answer_after(${ms}, (Late){plugin_defer(), plugin_${give}, ${argument}})`;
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
inline std::string join(std::string a, const char* b) { return a + b; }
inline void forward(const char* event, const char* payload) {
  if (auto bytes = plugin::payload_bytes()) plugin::send_bytes(event, *bytes);
  else (plugin::payload_is_data() ? plugin::send_data : plugin::send)(event, payload);
}
template <class Code> void after(uint32_t ms, Code code) {
  auto run = [](void* self, const char*, const char*) { (*static_cast<Code*>(self))(); };
  auto drop = [](void* self) { delete static_cast<Code*>(self); };
  plugin::timer(ms, plugin_host_extension->bind(run, new Code(std::move(code)), drop));
}`;

export const cpp = {
  ...c,
  ...native("plugin::"),
  name: "c++",
  path: (name) => `${name}.cpp`,
  nothing: "nullptr",
  bytes: (value) => `{${escaped(value)}, ${value.length}}`,
  sendOutcome(operation, after, spell) {
    const body = [...after, sendsOutcome("plugin::")].join("; ");
    return spell(operation).replace(
      /\)$/,
      `, [](const char* json, const char* error) { ${body}; })`,
    );
  },
  answerAfter(ms, answer, spell) {
    const [give, argument] = lateAnswer(answer, spell);
    const code = `[call = std::move(call)]() mutable { call.${give}(${argument}); }`;
    return `if (auto call = plugin::defer()) after(${ms}, ${code})`;
  },
  operation(name, spelled, nodes) {
    if (name === "dependency") return dependencyMacro(spelled);
    const [op, args] = nativeCall(name, spelled, nodes);
    return `plugin::${op}(${args.join(", ")})`;
  },
  source: (functions, main) => nativeSource([CPP_HELPERS], functions, main),
};
