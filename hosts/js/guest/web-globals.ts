// The web's globals. Each is a getter that loads its file from web/ when it is first read.
import * as bind from "./bind.ts";
import * as hostCalls from "./host-calls.ts";
import * as timeouts from "./timeouts.ts";

/** Each file, with those of its exports that are globals. */
const GLOBALS = {
  "abort.js": ["AbortController", "AbortSignal"],
  "base64.js": ["atob", "btoa"],
  "crypto.js": ["crypto"],
  "dom-exception.js": ["DOMException"],
  "encoding.js": ["TextDecoder", "TextEncoder"],
  "fetch.js": ["fetch"],
  "headers.js": ["Headers"],
  "performance.js": ["performance"],
  "response.js": ["Response"],
  "structured-clone.js": ["structuredClone"],
  "url.js": ["URL", "URLSearchParams"],
};

/** Libraries look for the engine's own version of these, and would find themselves. */
const HIDDEN_FROM_LIBRARIES = ["atob", "btoa", "structuredClone", "TextDecoder", "TextEncoder"];

/** No result means that the plugin's time is up. */
export type WebCalls = [
  source: (file: string) => string,
  randomBytes: (length: number) => Uint8Array | undefined,
  randomUuid: () => string | undefined,
  report: (what: string, headline: string, stack: string) => true | undefined,
];

type Exports = Record<string, unknown>;
type Script = (module: { exports: Exports }, require: typeof load, globalThis: object) => void;

const compile = Function;
/** By the specifier that a file of web/ uses. Of this folder, it can import only these. */
const loaded = new Map<string, Exports>([
  ["../bind.js", bind],
  ["../host-calls.js", hostCalls],
  ["../timeouts.js", timeouts],
]);

export let webCalls: WebCalls;

export function connectWeb(...calls: WebCalls): void {
  webCalls = calls;
  loaded.set("../web-globals.js", { webCalls });
}

/** The build has made each file CommonJS, since a getter cannot wait for an ES module. */
function load(specifier: string): Exports {
  const known = loaded.get(specifier);
  if (known) return known;
  const file = specifier.slice("./".length);
  const [sourceOf] = webCalls;
  const source = `${sourceOf(file)}\n//# sourceURL=plugbus:web/${file}`;
  const hidden = Object.fromEntries(HIDDEN_FROM_LIBRARIES.map((name) => [name, {}]));
  const module = { exports: {} };
  const script = compile("module", "require", "globalThis", source) as Script;
  script(module, load, Object.create(globalThis, hidden) as object);
  loaded.set(specifier, module.exports);
  return module.exports;
}

function settle(owner: object, name: string, value: unknown): unknown {
  Reflect.defineProperty(owner, name, { value, writable: true, configurable: true });
  return value;
}

export function installWebGlobals(): void {
  for (const [file, names] of Object.entries(GLOBALS)) {
    for (const name of names) {
      Object.defineProperty(globalThis, name, {
        configurable: true,
        get: () => settle(globalThis, name, load(`./${file}`)[name]),
        set(this: object, value: unknown) {
          settle(this, name, value);
        },
      });
    }
  }
}
