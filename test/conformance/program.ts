// A conformance case states its plugins once, in these terms. Each engine spells them out as the
// source that one of its users would write.

/** `api.on("ping", fn.answer)` is a call of that operation. */
export const api = new Proxy(
  {},
  {
    get:
      (_, op) =>
      (...args) => ({ kind: "operation", op, args }),
  },
);
/** `fn.answer` is the program's function of that name. */
export const fn = new Proxy({}, { get: (_, name) => ({ kind: "function", name }) });

export const eventName = { kind: "parameter", name: "eventName" };
export const payload = { kind: "parameter", name: "payload" };
export const nothing = { kind: "nothing" };

/** Logs any result, in the same words in each language: true, 3, null, a,b. */
export const show = (value) => ({ kind: "helper", name: "show", args: [value] });
export const join = (first, second) => ({ kind: "helper", name: "join", args: [first, second] });
/** Keeps a number in a variable of the plugin, which `remembered` reads. */
export const remember = (value) => ({ kind: "remember", value });
export const remembered = { kind: "parameter", name: "remembered" };

// For scripts only, but for options of `on`.
export const raise = (message) => ({ kind: "raise", message });
export const print = (text) => ({ kind: "print", text });
export const options = (values) => ({ kind: "options", values });
/** Runs a statement and swallows its error. */
export const attempt = (statement) => ({ kind: "attempt", statement });
/** Source text, the same in each language. */
export const verbatim = (name) => ({ kind: "parameter", name });

/**
 * A list, map, number, boolean or null. Native code spells it as JSON, for the `_data` operations.
 */
export const data = (value) => ({ kind: "data", value });
/** The payload as it came, text or data, sent on as another event. */
export const forward = (event) => ({ kind: "forward", text: event });
/** A call whose result, text or data, goes into the store under "result". */
export const keepResult = (name, ...args) => keepResultOf("call", name, ...args);
/** The same for `filter` or `collect`. */
export const keepResultOf = (op, name, ...args) => ({ kind: "keepResult", op, name, args });
/** Bytes as a whole value. Inside `data`, scripts can have a Uint8Array. */
export const bytes = (...values) => ({ kind: "bytes", value: Uint8Array.from(values) });

// In a function whose name starts with `async`.
/** For scripts: the result of an operation that waits. */
export const waitFor = (operation) => ({ kind: "waitFor", value: operation });
/** Waits for `call_async` or its kin. Then it runs `after`, and sends "result" or "error". */
export const sendOutcome = (operation, ...after) => ({ kind: "sendOutcome", operation, after });
/** Gives a `result` or a `failure` after so many milliseconds. */
export const answerAfter = (ms, answer) => ({ kind: "answerAfter", ms, answer });

// In a provided function.
/** Its two arguments, as a list. */
export const bothArguments = { kind: "bothArguments" };
export const result = (value) => ({ kind: "result", value });
export const failure = (message) => ({ kind: "failure", message });
