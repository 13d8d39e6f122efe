import { describe, expect, test } from "vitest";
import { toText, toValue } from "../../../src/base/values.ts";
import { ENGINES } from "../../conformance/engines.ts";
import { keepResult } from "../../conformance/program.ts";
import { filesFor } from "../../conformance/suite.ts";
import { startHost } from "../../support/host.ts";
import { cPlugin } from "../../support/native.ts";

const LIBRARY = {
  "plugins/libmath.c": `
    #include <stdbool.h>
    #include <stdint.h>
    #include <string.h>
    int counter;
    int Add(int a, int b) { return a + b; }
    double Half(float x) { return x / 2; }
    bool Not(bool b) { return !b; }
    size_t Length(const char* s) { return strlen(s); }
    const char* Name(unsigned char n) { return n ? "größe" : NULL; }
    uint64_t Shift(int bits) { return 1ull << bits; }
    double Ratio(double a, double b) { return a / b; }
    void Count(void) { counter++; }`,
};
const PROTOTYPES = `[Math.functions]
add = int Add(int a, int b)
half = double Half(float);
not = bool Not(bool b)
length = size_t Length(char const *s)
name = const char *Name(unsigned char n)
shift = unsigned long long int Shift(signed bits)
ratio = double Ratio(double, double)
count = void Count(void)`;

const startMath = (functions = PROTOTYPES) =>
  startHost({ ...LIBRARY, "plugins.ini": `[PLUGINS]\nMath = math\n${functions}` });
const call = (run, name, args) =>
  toText(run.host.functions.call("test", `Math.${name}`, args.map(toValue)));

test.each(ENGINES)("$name calls a library that knows nothing of plugbus", (engine) => {
  const caller = { a: [engine, { main: [keepResult("Math.add", 2, 3)] }] };
  const run = startHost({
    ...LIBRARY,
    ...filesFor(caller, `Math = libmath.so\n[a]\nrequires = Math\n${PROTOTYPES}`),
  });
  expect(run.host.store.get("result").parse()).toBe(5);
});

test.each([
  ["add", [-2, 2147483647], "2147483645"],
  ["half", [3], "1.5"],
  ["not", [true], "false"],
  ["length", ["größe"], "7"],
  ["name", [255], "größe"],
  ["name", [0], "null"],
  ["shift", [53], "9007199254740992"],
  ["count", [], "null"],
])("%s(%j) is %s", (name, args, result) => {
  expect(call(startMath(), name, args)).toBe(result);
});

test.each([
  ["add", [1], "takes 2 arguments, but got 1"],
  ["add", [1, "2"], 'argument 2 must be an integer from -2147483648 to 2147483647, but got "2"'],
  ["add", [1.5, 2], "argument 1 must be an integer"],
  ["add", [2 ** 31, 2], "argument 1 must be an integer"],
  ["name", [-1], "from 0 to 255"],
  ["not", [1], "true or false"],
  ["length", [null], "must be text"],
  ["length", [7], "must be text"],
  ["half", [[1]], "a number"],
  ["shift", [60], "beyond 2^53"],
  ["ratio", [1, 0], "Infinity"],
])("%s(%j) is an error", (name, args, message) => {
  expect(() => call(startMath(), name, args)).toThrow(message);
});

describe("a bad prototype fails the plugin, with its line", () => {
  test.each([
    ["int Missing(int)", "does not export Missing"],
    ["int counter(void)", "counter is a variable"],
    ["int Add(int *a, int b)", '"int *a" is not supported'],
    ["void *Add(int, int)", '"void *" is not supported'],
    ["int Add(struct point p)", '"struct point p" is not supported'],
    ["int Add(long double)", '"long double" is not supported'],
    ["int Add(char **names)", "is not supported"],
    ["int Add(int a, ...)", '"..." is not supported'],
    ["int Add(int (*f)(int))", "plugins.ini:4"],
    ["Add", "expected a prototype"],
  ])("%s", (prototype, message) => {
    const [error] = startMath(`[Math.functions]\nf = ${prototype}`).errors();
    expect(error).toContain("Math failed to load: plugins.ini:4: ");
    expect(error).toContain(message);
  });
});

test("a plugin may have functions too, and a script may not", () => {
  const run = startHost({
    "plugins.ini":
      "[PLUGINS]\nMath = both\n[Math.functions]\nget = int get()\n[a.functions]\nf = int f()",
    "plugins/both.c": cPlugin({ top: "static int n; int get(void) { return n; }", init: "n = 7;" }),
    "plugins/lua/a.lua": "",
  });
  expect(call(run, "get", [])).toBe("7");
  expect(run.errors()).toEqual([
    "a.lua failed to load: plugins.ini:6: only a native library can have functions",
  ]);
});
