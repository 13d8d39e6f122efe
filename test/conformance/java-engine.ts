// Spells a conformance program in Java.
import { OPERATIONS } from "../../src/scope/operations/table.ts";
import { camelCase, nested } from "./script-engines.ts";

/** The rest of a function goes on inside the stage that such a line opens. */
const OPENS = /-> \{$/;
/** Without this, javac refuses what follows as unreachable. */
const ending = (statement) => `if (true) ${statement};`;
const statement = (line) => (/[{};]$/.test(line) ? line : `${line};`);

/** Java takes options by their position. */
const IN_ORDER = {
  priority: (values) => ("once" in values ? `${values.priority}, ${values.once}` : values.priority),
  once: (values) => `null, ${values.once}`,
  repeat: (values) => values.repeat,
  optional: (values) => values.optional,
};

const PRELUDE = [
  "import java.util.*;",
  "import plugbus.Api;",
  "class Main {",
  "static Api api;",
  "static long remembered = 0;",
  "static abstract class Fn implements Api.Handler<Object>, Api.Function2<Object, Object>, Api.Action {",
  "  public void handle(String name, Object payload) throws Exception { call(name, payload); }",
  "  public void run() throws Exception { call(null, null); }",
  "  Api.Handler<String> timed() { return cast(this); }",
  "}",
  "static <T> T cast(Object value) { return (T) value; }",
  "static final Fn show = new Fn() { public Object call(Object a, Object b) { return null; } };",
  'static void show(Object v) { api.info(v instanceof List<?> l ? String.join(",", (List<String>) l) : v); }',
  'static String join(Object a, Object b) { return "" + a + b; }',
  "static List<Object> list(Object... items) { return Arrays.asList(items); }",
  "static Map<Object, Object> map(Object... parts) {",
  "  var map = new LinkedHashMap<>();",
  "  for (int at = 0; at < parts.length; at += 2) map.put(parts[at], parts[at + 1]);",
  "  return map;",
  "}",
  'static Object plain(Object v) { return v instanceof Api.Event e ? map("name", e.name(), "payload", e.payload()) : v; }',
];

function bodyOf(lines) {
  const closers = lines.filter((line) => OPENS.test(line)).map(() => "return null; });");
  return [...lines.map(statement), ...closers, ...(closers.length > 0 ? [] : ["return null;"])];
}

export const java = {
  name: "java",
  language: "java",
  isolated: true,
  /** What scripts learn as they run, its compiler says beforehand. */
  typed: true,
  path: (name) => `java/${name}.java`,
  literal: (value) =>
    Number.isInteger(value) && Math.abs(value) >= 2 ** 31 ? `${value}L` : JSON.stringify(value),
  nothing: "null",
  bytes: (value) => `new byte[] {${Int8Array.from(value)}}`,
  data: (value) =>
    nested(value, {
      list: (items) => `list(${items})`,
      map: (items) => `map(${items})`,
      key: (name) => `${name},`,
      scalar: (each) => (each === null ? "(Object) null" : java.literal(each)),
      bytes: java.bytes,
    }),
  operation(op, args, nodes) {
    const types = Object.values(OPERATIONS[camelCase(op)].takes);
    const typed = args.map((arg, at) => {
      const isText = /text|duration/.test(types[at]) && /^(payload|eventName)$/.test(arg);
      const isTimed = /timer|schedule/.test(op) && nodes[at]?.kind === "function";
      return isText ? `(String) ${arg}` : isTimed ? `${arg}.timed()` : arg;
    });
    return `api.${camelCase(op)}(${typed.join(", ")})`;
  },
  options: (values) => IN_ORDER[Object.keys(values)[0]]?.(values) ?? Object.keys(values)[0],
  forward: (event) => `api.send(${event}, payload)`,
  keepResult: (op, name, args) => `api.store("result", api.${op}(${[name, ...args].join(", ")}))`,
  waitFor: (operation) => `return ${operation}.thenApply(done -> {`,
  answerAfter: (ms, answer, spell) => [java.waitFor(`api.sleep(${ms})`), spell(answer)],
  sendOutcome: (operation, after, spell) => [
    `return ${spell(operation)}.handle((value, error) -> {`,
    ...after,
    'api.send(error == null ? "result" : "error", error == null ? plain(value) : error.getMessage())',
  ],
  bothArguments: "list(eventName, payload)",
  result: (value) => ending(`return ${value}`),
  raise: (message) => ending(`throw new IllegalStateException((String) ${message})`),
  failure: (message) => java.raise(message),
  remember: (value) => `remembered = ${value}`,
  print: (text) => `System.out.println(${text})`,
  attempt: (code) => `try { ${code}; } catch (RuntimeException e) {}`,
  source: (functions, main) => [
    ...PRELUDE,
    ...functions.flatMap(([name, body]) => [
      `static Object ${name}(Object eventName, Object payload) throws Exception {`,
      ...bodyOf(body),
      "}",
      `static final Fn ${name} = new Fn() { public Object call(Object a, Object b) throws Exception { return ${name}(a, b); } };`,
    ]),
    "public static void start(Api given) throws Exception { api = given;",
    ...main.map(statement),
    "}}",
  ],
};
