// The adapter for shared libraries.
import path from "node:path";
import { type Adapter, ffi, isIsolated, packageFile } from "../../src/adapter.ts";
import { prepareInChild } from "../process/instance.ts";
import { deleteCopiesAtExit, deleteCopiesOf, deleteStaleCopies } from "./copies.ts";
import { prepareLibrary } from "./instance.ts";

const SUFFIX = /\.(so|dll|dylib)$/i;
const VERSIONED = /\.so(\.\d+)+$/i;

function platformSuffixes(): string[] {
  if (process.platform === "win32") return [".dll"];
  return process.platform === "darwin" ? [".dylib", ".so"] : [".so"];
}

export const createNativeAdapter = (isDebugged: boolean): Adapter => ({
  language: "native",
  extensions: [".so", ".dll", ".dylib"],
  sandboxed: false,

  /** `physics.dll`, `physics.so` and `physics` all mean this platform's library. */
  spellings(name) {
    if (VERSIONED.test(name)) return [name];
    const stem = name.replace(SUFFIX, "");
    const stems = [stem, `lib${stem}`];
    if (process.platform === "win32") stems.push(stem.replace(/^lib/, ""));
    const names = platformSuffixes().flatMap((suffix) => stems.map((each) => each + suffix));
    return [...new Set(SUFFIX.test(name) ? [...names, name] : names)];
  },

  describeEngine: () => `koffi ${ffi().version} on ${process.platform} ${process.arch}`,

  prepare(source) {
    const { file, sources, options } = source;
    const bytes = sources.bytes(file);
    // If koffi is missing, a child could only crash.
    ffi();
    deleteStaleCopies(path.dirname(file));
    deleteCopiesAtExit();
    if (!isIsolated(options)) return prepareLibrary(file, bytes, options.functions, isDebugged);
    return prepareInChild(source, {
      command: [process.execPath, packageFile("dist/hosts/native/child/main.js")],
      env: { ...process.env },
      readsWhileWriting: true,
      isSandbox: false,
      grace: 0,
      prepare: [file, bytes.toString("base64"), options.functions, isDebugged],
      cleanUp: (pid) => {
        deleteCopiesOf(pid, file);
      },
    });
  },
});
