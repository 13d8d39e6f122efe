// V8 cannot be stopped inside these built-ins, so they refuse beforehand what cannot fit.

type Method = (this: unknown, ...args: unknown[]) => unknown;

const BYTES_PER_ELEMENT = 8;
/** Keeps the ballast of ../memory.ts from being collected. */
const held: unknown[] = [];

function lengthOf(value: unknown): number {
  return Number((value as { length?: unknown } | null | undefined)?.length);
}

export function limitMemory(limit: number, ballast: unknown): void {
  held.push(ballast);
  const restrict = (
    owner: object,
    name: string,
    bytes: (self: unknown, first: unknown) => number,
  ): void => {
    const methods = owner as Record<string, Method>;
    methods[name] = new Proxy(methods[name] as Method, {
      apply(method, self, args: unknown[]) {
        if (bytes(self, args[0]) > limit) throw new RangeError(`${name}: allocation failed`);
        return Reflect.apply(method, self, args);
      },
    });
  };
  restrict(Array.prototype, "fill", (array) => lengthOf(array) * BYTES_PER_ELEMENT);
  restrict(Array, "from", (_, items) => lengthOf(items) * BYTES_PER_ELEMENT);
  restrict(String.prototype, "repeat", (text, count) => lengthOf(text) * Number(count));
  restrict(String.prototype, "split", (text, by) =>
    by === "" ? lengthOf(text) * BYTES_PER_ELEMENT : 0,
  );
  for (const name of ["padStart", "padEnd"]) {
    restrict(String.prototype, name, (_, length) => Number(length));
  }
}

export function probe(): void {
  // isolated-vm checks the limit as it passes a long argument in.
}
