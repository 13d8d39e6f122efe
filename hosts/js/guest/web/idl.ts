// What the web's classes and functions have in common.

/** The tag also keeps an instance from passing for plain data. `shown` is what the log has. */
export function brand<Instance>(
  type: { readonly name: string; readonly prototype: Instance },
  shown?: (instance: Instance) => unknown,
): void {
  Object.defineProperty(type.prototype, Symbol.toStringTag, {
    value: type.name,
    configurable: true,
  });
  if (!shown) return;
  Object.defineProperty(type.prototype, Symbol.for("plugbus.shown"), { value: shown });
}

/** Unlike `String`, it refuses a symbol. */
export function toText(value: unknown): string {
  return "".concat(value as string);
}

/** Text whose characters each stand for a byte. */
export function toByteString(what: string, value: unknown): string {
  const text = toText(value);
  const index = text.search(/[\u0100-\uffff]/);
  if (index === -1) return text;
  throw new TypeError(`${what} has a character above U+00FF at index ${index}`);
}

export function requireArguments(name: string, given: readonly unknown[], count: number): void {
  if (given.length >= count) return;
  throw new TypeError(`${name}: it takes ${count === 1 ? "an argument" : `${count} arguments`}`);
}
