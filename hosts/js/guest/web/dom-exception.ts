// DOMException, the error of the web's functions.
import { brand, toText } from "./idl.ts";

/** The names that have a number as well. */
const CODES = new Map([
  ["IndexSizeError", 1],
  ["HierarchyRequestError", 3],
  ["WrongDocumentError", 4],
  ["InvalidCharacterError", 5],
  ["NoModificationAllowedError", 7],
  ["NotFoundError", 8],
  ["NotSupportedError", 9],
  ["InUseAttributeError", 10],
  ["InvalidStateError", 11],
  ["SyntaxError", 12],
  ["InvalidModificationError", 13],
  ["NamespaceError", 14],
  ["InvalidAccessError", 15],
  ["TypeMismatchError", 17],
  ["SecurityError", 18],
  ["NetworkError", 19],
  ["AbortError", 20],
  ["URLMismatchError", 21],
  ["QuotaExceededError", 22],
  ["TimeoutError", 23],
  ["InvalidNodeTypeError", 24],
  ["DataCloneError", 25],
]);

export class DOMException extends Error {
  constructor(message: unknown = "", name: unknown = "Error") {
    super(toText(message));
    const options = (typeof name === "object" && name) || { name };
    const hidden = { writable: true, configurable: true };
    const value = "name" in options ? toText(options.name) : "Error";
    Object.defineProperty(this, "name", { value, ...hidden });
    if ("cause" in options) {
      Object.defineProperty(this, "cause", { value: options.cause, ...hidden });
    }
    // The stack begins with the name, which was not there yet.
    Error.captureStackTrace(this, new.target);
  }

  get code(): number {
    return CODES.get(this.name) ?? 0;
  }
}

brand(DOMException);
