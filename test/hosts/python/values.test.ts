import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { bothWays, startPython } from "./support.ts";

const hasNumpy = spawnSync("python3", ["-c", "import numpy"]).status === 0;

/** A plugin that sends itself each value, and prints what arrives or why nothing does. */
const sender = (imports, values) => ({
  "a.py": `
import api, ${imports}
api.on("x", lambda name, payload: print(repr(payload)))
cycle = {"next": []}
cycle["next"].append(cycle)
for value in [${Object.keys(values).join(", ")}]:
    try: api.send("x", value)
    except TypeError as error: print(str(error).partition("but got ")[2])`,
});

bothWays(({ start }) => {
  test("a refusal gives the path to the value, and other kinds of number pass", () => {
    const values = {
      "{1}": "a value of type set",
      "{'items': [0, 1, {'price': {1}}]}": "a value of type set at items[2].price",
      "[{'odd key': {'': print}}]": 'a function at [0]["odd key"][""]',
      "{'a': (1, float('nan'))}": "the number nan at a[1]",
      "{'a': 2**60}": "an integer beyond 2^53 at a",
      "{'a': {1: 2}}": "a dict with a key that is not a str at a",
      "{'a': cycle}": "a cycle, or data nested past the limit of 64 at a.next[0]",
      "[decimal.Decimal('19.99'), fractions.Fraction(1, 4)]": "[19.99, 0.25]",
      "decimal.Decimal('3')": "3",
      "[decimal.Decimal('NaN')]": "the number nan at [0]",
      "[decimal.Decimal(1) / 3]": "a Decimal with more digits than a float holds at [0]",
      "[[[0] * 100] * 100] * 10**6": "data over the limit of 16 MiB",
      "[[0] * 100] * 10**6": "data over the limit of 16 MiB",
      "[1j]": "a value of type complex at [0]",
    };
    expect(start(sender("decimal, fractions", values)).said()).toEqual(Object.values(values));
  });

  test("a proxy of a map, a list or text is refused, and does not become null", () => {
    const classes = `
class Proxy:
    def __init__(self, real): self.real = real
    __class__ = property(lambda self: type(self.real))
    def __len__(self): return len(self.real)
    def __iter__(self): return iter(self.real)`;
    const values = {
      "Proxy({'a': 1})": "a value of type Proxy",
      "[Proxy([1])]": "a value of type Proxy at [0]",
      "{'a': Proxy('text')}": "a value of type Proxy at a",
    };
    expect(start(sender(`sys${classes}`, values)).said()).toEqual(Object.values(values));
  });

  test("each part is checked, also where a container makes its parts on the fly", () => {
    const classes = `
class Rows(list):
    def __iter__(self): return map(list, super().__iter__())`;
    const values = {
      "Rows([[0] * 200] * 3 + [[2**53 + 1]])": "an integer beyond 2^53 at [?][0]",
      "Rows([[0] * 200] * 2 + [[{1: 2}]])": "a dict with a key that is not a str at [?][0]",
    };
    expect(start(sender(`sys${classes}`, values)).said()).toEqual(Object.values(values));
  });

  test("a call carries each kind of value there and back", () => {
    const values = [
      ...["'='", "'!'", "'[1]'", "'a\\x00é'", "None", "True", "1.5", "1e+16", "b'x'"],
      ...["{'json': '1', 'bytes': True}", "{'a': [b'x']}", "['😀', {}]"],
    ];
    const run = start({
      "a.py": `
import api
api.provide("same", lambda value: value)
api.provide("odd", lambda: [float("nan")])
for value in [${values.join(", ")}]:
    print(repr(api.call("same", value)))
try: api.call("odd")
except RuntimeError as error: print(str(error).partition("but got ")[2])`,
    });
    expect(run.said()).toEqual([...values, "the number nan at [0]"]);
  });

  test("any kind of buffer arrives as bytes, and the sender's data stays as it was", () => {
    const values = {
      "bytearray(b'ab')": "b'ab'",
      "memoryview(b'abcd')[::2]": "b'ac'",
      "(kept := {'a': (b'x', 'eA==', [fractions.Fraction(1, 2)])})": "{'a': [b'x', 'eA==', [0.5]]}",
      "kept['a'][0]": "b'x'",
      "[b'x', {1}]": "a value of type set at [1]",
      "{b'key': 1}": "a dict with a key that is not a str",
      "bytes(2**24 + 1)": "bytes over the limit of 16 MiB",
      "[bytes(2**23)] * 3": "data over the limit of 16 MiB",
    };
    expect(start(sender("fractions", values)).said()).toEqual(Object.values(values));
  });
});

test.runIf(hasNumpy)("numpy's scalars pass", () => {
  const values = {
    "{'total': np.int64(3)}": "{'total': 3}",
    "[np.uint8(1), np.float32(0.5), np.bool_(True), np.str_('s')]": "[1, 0.5, True, 's']",
    "np.int32(7)": "7",
    "[np.int64(2**60)]": "an integer beyond 2^53 at [0]",
    "[np.float32('inf')]": "the number inf at [0]",
    "[np.timedelta64(1, 's')]": "a value of type timedelta64 at [0]",
    "{'a': np.zeros(1)}": "a value of type ndarray at a",
  };
  expect(startPython(sender("numpy as np", values)).said()).toEqual(Object.values(values));
});
