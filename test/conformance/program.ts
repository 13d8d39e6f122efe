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

// For scripts only.
export const raise = (message) => ({ kind: "raise", message });
export const print = (text) => ({ kind: "print", text });
export const options = (values) => ({ kind: "options", values });
/** Runs a statement and swallows its error. */
export const attempt = (statement) => ({ kind: "attempt", statement });
/** Source text, the same in each language. */
export const verbatim = (name) => ({ kind: "parameter", name });
