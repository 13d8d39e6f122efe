// Makes the C functions under `[Name.functions]` callable.
import {
  ffi,
  Handler,
  messageOf,
  PluginError,
  type Prototype,
  toJson,
  type Value,
} from "../../src/adapter.ts";
import { explainMissingExports } from "./diagnosis.ts";
import type { Library } from "./library.ts";

/** A C type, and the values that it can take. */
interface CType {
  readonly koffi: string;
  readonly expected: string;
  accepts(value: unknown): boolean;
}

const DECLARATION = /^(?:extern\s+)?(.+?[\s*])([A-Za-z_]\w*)\s*\((.*)\)\s*;?$/;
const INTEGER_WORDS = /^(?:(?:signed|unsigned|char|short|int|long)(?: |$))+$/;
const NAMED_INTEGER = /^(?:u?int(?:8|16|32|64|ptr)(?:_t)?|size_t)$/;
const FLOAT_MAX = 3.4028234663852886e38;

const OTHER_TYPES = new Map<string, CType>(
  Object.entries({
    "char *": {
      koffi: "str",
      expected: "text",
      accepts: (value: unknown) => typeof value === "string",
    },
    bool: {
      koffi: "bool",
      expected: "true or false",
      accepts: (value: unknown) => typeof value === "boolean",
    },
    double: {
      koffi: "double",
      expected: "a number",
      accepts: (value: unknown) => typeof value === "number",
    },
    float: {
      koffi: "float",
      expected: "a number that fits a float",
      accepts: (value: unknown) => typeof value === "number" && Math.abs(value) <= FLOAT_MAX,
    },
  }),
);
const ALIASES = new Map([
  ["_Bool", "bool"],
  ["string", "char *"],
  ["str", "char *"],
  ["ssize_t", "intptr_t"],
  ["ptrdiff_t", "intptr_t"],
]);

function integerType(koffi: string, unsigned: boolean): CType {
  const bits = 8 * ffi().sizeof(koffi) - (unsigned ? 0 : 1);
  const highest = Math.min(2 ** bits - 1, 2 ** 53);
  const lowest = unsigned ? 0 : -Math.min(2 ** bits, 2 ** 53);
  return {
    koffi,
    expected: `an integer from ${lowest} to ${highest}`,
    accepts: (value) =>
      Number.isInteger(value) && Number(value) >= lowest && Number(value) <= highest,
  };
}

function findType(written: string): CType | undefined {
  const words = (written.match(/\*|[^\s*]+/g) ?? []).filter((word) => word !== "const");
  const name = ALIASES.get(words.join(" ")) ?? words.join(" ");
  if (NAMED_INTEGER.test(name)) return integerType(name, /^(u|size_t)/.test(name));
  if (!INTEGER_WORDS.test(name)) return OTHER_TYPES.get(name);
  const size = words.filter((word) => ["char", "short", "long"].includes(word)).join("") || "int";
  const unsigned = words.includes("unsigned");
  const isKnown = ["char", "short", "int", "long", "longlong"].includes(size);
  return isKnown ? integerType(unsigned ? `u${size}` : size, unsigned) : undefined;
}

function unsupported(written: string): never {
  throw new Error(
    `the type of "${written.trim()}" is not supported; numbers, bool and const char * are`,
  );
}

/** A parameter may have a name after its type. `long double` is no `long` called double. */
function parameterType(written: string): CType {
  const unnamed = written.replace(/(?<=[\s*])(?!(?:double|float|bool)\b)[A-Za-z_]\w*\s*$/, "");
  return findType(written) ?? findType(unnamed) ?? unsupported(written);
}

function bindDeclaration(
  library: Library,
  declaration: string,
): (args: readonly Value[]) => unknown {
  const [, result, symbol, list] = DECLARATION.exec(declaration) ?? [];
  if (result === undefined || symbol === undefined || list === undefined) {
    throw new Error(
      `expected a prototype such as int add(int a, int b), but found "${declaration}"`,
    );
  }
  const resultType =
    result.trim() === "void" ? "void" : (findType(result) ?? unsupported(result)).koffi;
  const parameters = /^\s*(void)?\s*$/.test(list) ? [] : list.split(",").map(parameterType);
  if (library.symbol(symbol) === undefined) {
    throw new Error(`the library ${explainMissingExports([symbol], library.bytes)}`);
  }
  if (library.format?.isVariable(symbol)) {
    throw new Error(`${symbol} is a variable, not a function`);
  }
  const fn = library.handle.func(
    symbol,
    resultType,
    parameters.map(({ koffi }) => koffi),
  );

  return (args) => {
    if (args.length !== parameters.length) {
      throw new Error(
        `${declaration} takes ${parameters.length} arguments, but got ${args.length}`,
      );
    }
    const plain = args.map((value, index) => {
      const given = typeof value === "string" ? value : value.parse();
      const type = parameters[index];
      if (type?.accepts(given)) return given;
      throw new Error(
        `argument ${index + 1} must be ${type?.expected ?? ""}, but got ${toJson(value).slice(0, 60)}`,
      );
    });
    const returned: unknown = fn(...plain);
    if (typeof returned !== "bigint") return returned;
    if (returned > 2n ** 53n || returned < -(2n ** 53n)) {
      throw new Error(`its result, ${String(returned)}, is beyond 2^53`);
    }
    return Number(returned);
  };
}

/** Makes a function that plugins can call out of a line of `[Name.functions]`. */
export function bindPrototype(library: Library, { declaration, at }: Prototype): Handler {
  try {
    return new Handler({ call: bindDeclaration(library, declaration), run: () => undefined });
  } catch (error) {
    throw new PluginError({ message: messageOf(error), location: at });
  }
}
