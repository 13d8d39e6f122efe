// Says in plain words why a library cannot be a plugin here.
import { Pe } from "./pe.ts";

const ELF_MACHINES: Record<number, string> = {
  3: "ia32",
  8: "mips",
  21: "ppc64",
  22: "s390x",
  40: "arm",
  62: "x64",
  183: "arm64",
  243: "riscv64",
  258: "loong64",
};
const ELF = { byteOrder: 5, bigEndian: 2, type: 16, machine: 18, shared: 3 };
const SYSTEMS = [
  { magic: /^4d5a/, name: "Windows", fits: process.platform === "win32" },
  { magic: /^(c[ef]faedfe|cafebabe)/, name: "macOS", fits: process.platform === "darwin" },
  { magic: /^7f454c46/, name: "Linux", fits: !["win32", "darwin"].includes(process.platform) },
];
const HERE = `${SYSTEMS.find(({ fits }) => fits)?.name ?? process.platform} on ${process.arch}`;

interface Kind {
  readonly machine: string;
  readonly isLibrary: boolean;
}

function elfKind(bytes: Buffer): Kind | undefined {
  if (bytes.length < ELF.machine + 2) return undefined;
  const read = (at: number): number =>
    bytes[ELF.byteOrder] === ELF.bigEndian ? bytes.readUInt16BE(at) : bytes.readUInt16LE(at);
  const machine = ELF_MACHINES[read(ELF.machine)] ?? `machine ${read(ELF.machine)}`;
  return { machine, isLibrary: read(ELF.type) === ELF.shared };
}

function dllKind(bytes: Buffer): Kind | undefined {
  const dll = Pe.from(bytes);
  return dll?.isComplete() ? { machine: dll.architecture, isLibrary: dll.isLibrary } : undefined;
}

/** From its first bytes. */
export function whyForeign(bytes: Buffer): string | undefined {
  const system = SYSTEMS.find(({ magic }) => magic.test(bytes.toString("hex", 0, 4)));
  const rebuild = `and this is ${HERE}; build it again here`;
  if (system && !system.fits) {
    return `it is a library for another platform, ${system.name}, ${rebuild}`;
  }
  const { machine, isLibrary } = (system?.name === "Linux" ? elfKind(bytes) : dllKind(bytes)) ?? {};
  if (machine === undefined) return undefined;
  if (machine !== process.arch) {
    return `it is built for another architecture, ${machine}, ${rebuild}`;
  }
  return isLibrary ? undefined : "it is no shared library; link it with -shared";
}

export function explainLoaderError(message: string): string {
  const missing = /^(.+): cannot open shared object file|Library not loaded: (\S+)/.exec(message);
  if (missing) {
    return `it needs the shared library ${missing[1] ?? missing[2] ?? ""}, which was not found; install it, or link with its folder as the rpath`;
  }
  return `the system cannot load it: ${message}`;
}

export function explainMissingExports(names: readonly string[], bytes: Buffer): string {
  // As GCC and Clang spell a C++ function, and as MSVC does.
  const mangled = names.filter(
    (name) => bytes.includes(`_Z${name.length}${name}`) || bytes.includes(`?${name}@@`),
  );
  const advice =
    mangled.length > 0
      ? `; ${mangled.join(", ")} ${mangled.length === 1 ? "has a" : "each have a"} mangled C++ name, which needs extern "C"`
      : "";
  return `does not export ${names.join(", ")}${advice}`;
}
