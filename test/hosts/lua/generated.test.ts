// fengari against wasmoon, which is Lua itself. The inputs stay clear of what 5.4 has changed.
// To explore further: LUA_SAMPLES=50000 LUA_SEED=7 npx vitest run test/hosts/lua/generated
import fc from "fast-check";
import { expect, test } from "vitest";
import { evaluate } from "./evaluate.ts";

const SAMPLING = {
  numRuns: Number(process.env.LUA_SAMPLES ?? 300),
  seed: Number(process.env.LUA_SEED ?? 1),
};

const pick = (words) => fc.constantFrom(...words.split(" "));
const between = (min, max) => fc.integer({ min, max });
const maybe = (arbitrary) => fc.oneof(fc.constant(""), arbitrary);
const joined = (arbitrary, maxLength, separator = "") =>
  fc.array(arbitrary, { maxLength }).map((parts) => parts.join(separator));
/** A template whose holes are arbitraries. */
const lua = (texts, ...holes) =>
  fc.tuple(...holes).map((values) => String.raw({ raw: texts }, ...values));
const quoted = (arbitrary) =>
  arbitrary.map((text) => `("${[...Buffer.from(text, "latin1")].map((c) => `\\${c}`).join("")}")`);

const small = between(-12, 12);
const nearPowerOfTwo = fc
  .tuple(fc.constantFrom(7, 8, 16, 31, 32, 52, 53, 54, 62, 63), between(-2, 2), pick("1 -1"))
  .map(([bits, off, sign]) => BigInt(sign) * 2n ** BigInt(bits) + BigInt(off));
const anyWidth = between(1, 64).chain((bits) =>
  fc.bigInt(-(2n ** BigInt(bits - 1)), 2n ** BigInt(bits - 1) - 1n),
);
const integer = fc.oneof(
  lua`(${small})`,
  lua`(${fc.oneof(nearPowerOfTwo, anyWidth)})`,
  fc.oneof(nearPowerOfTwo, anyWidth).map((value) => `0x${BigInt.asUintN(64, value).toString(16)}`),
  pick("math.maxinteger math.mininteger"),
);
const float = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => `(${value.toExponential()})`),
  lua`(${between(-99999, 99999)}e${between(-9, 18)})`,
  lua`(${between(-9999, 9999)} / ${pick("2 4 8 64 3 10 1000")})`,
  lua`(${fc.oneof(nearPowerOfTwo, small)}.0)`,
  pick("(1/0) (-1/0) (-0.0) 0.5 2.5 1e15 1e14 1e100 999999.5 9.5 25.0 5e-324 1e21"),
);
const number = fc.oneof(integer, float);
/** `id` keeps the compiler from working it out. */
const operand = fc.oneof(number, lua`id(${number})`, fc.constant("(0/0)"));
/** Not just above 2^32, where Lua in 32-bit WebAssembly cuts a position short. */
const position = fc.oneof(
  { arbitrary: small, weight: 5 },
  pick("2147483647 2147483648 -2147483649 -4294967297 3e9 1.5 math.maxinteger math.mininteger"),
);

const character = fc.constantFrom(...'aaabbAZ019  ()[]%.-_"\\\n\r\t\0\x01\x10\x11\x7f\xc3\xa9\xff');
const string = quoted(joined(character, 10));
const flags = (allowed) => fc.shuffledSubarray([...allowed]).map((each) => each.join(""));
const width = maybe(fc.oneof(between(1, 12), between(1, 99)));
const precision = maybe(lua`.${maybe(fc.oneof(between(0, 17), between(0, 99)))}`);

const digits = (alphabet, most) => joined(fc.constantFrom(...alphabet), most);
const numeral = fc.oneof(
  lua`${between(0, 9)}${digits("0123456789", 22)}${maybe(lua`.${digits("059", 20)}`)}${maybe(lua`e${between(-330, 330)}`)}`,
  lua`0x${between(0, 9)}${digits("0178fF", 20)}${maybe(lua`.${digits("018f", 20)}`)}${maybe(lua`p${between(-1100, 1100)}`)}`,
);
const nearlyNumeral = fc.oneof(
  lua`${pick(" + - \t -- ")}${numeral}${fc.constantFrom("", " ", "\n", "\0", "x", "e")}`,
  joined(pick("0 1 9 . e E x X p - + f inf nan \t"), 6),
);

const patternItem = fc.oneof(
  lua`${pick("a b . %a %d %s %w %p %c %x %u %l %g %A %S %W %. %% [ab] [^a] [a-z] [%d_] []] [a-] \0 \xff")}${maybe(pick("* + - ?"))}`,
  pick("() %b() %baa %f[%w] %f[%W] %f[a] %f[\0] $ ^"),
);
const patternPart = fc.oneof(patternItem, patternItem, lua`(${joined(patternItem, 2)})`);
const pattern = quoted(
  lua`${maybe(pick("^"))}${joined(patternPart, 3)}${maybe(pick("$ $ %1 %1 %2 ( ) % [ %b %f"))}`,
);
const replacement = fc.oneof(
  quoted(joined(pick("x %0 %1 %2 %% %"), 3)),
  pick("id string.upper {a=1,b=false,[1]=2.5} {a={}} 7"),
);

const unicode = fc.oneof(between(0, 0x7ff), between(0x800, 0xcfff), between(0xe000, 0x10ffff));
const utf8 = lua`(utf8.char(${joined(unicode, 4, ",")}) .. ${quoted(maybe(pick("a \xc3 \xff \xc0\x80 \xe2\x82")))})`;

const integerOption = fc.oneof(pick("b B h H i I l L j J T"), lua`${pick("i I")}${between(1, 16)}`);
const layout = lua`${maybe(pick("< > ="))}${maybe(pick("! !2 !4"))}${maybe(pick("x xXi4"))}`;
const packed = fc.oneof(
  lua`"${layout}${integerOption}", ${integer}`,
  lua`"${layout}${pick("f d n")}", ${number}`,
  lua`"${layout}${pick("z s s1 s8 s16 c0 c5")}", ${string}`,
);
const bytes = quoted(joined(fc.constantFrom(..."\0\0\0\x01\x02\x7f\x80\xff\xff"), 18));

const time = fc.oneof(between(-2e9, 2e9), fc.bigInt(-(10n ** 11n), 10n ** 11n), integer);
const conversion = fc.constantFrom(
  ..."aAbBcCdDeFgGhHIjmMnprRStTuUVwWxXyYzZ%",
  "Ec",
  "Od",
  "Ea",
  "k",
);
const field = (name, usual) =>
  fc.oneof(
    { arbitrary: lua`${fc.constant(name)} = ${usual},`, weight: 12 },
    lua`${fc.constant(name)} = ${fc.oneof(number, pick('nil "7" "x" false'))},`,
  );
const date = lua`{ ${field("year", between(-50, 3000))} ${field("month", between(-30, 30))} ${field("day", between(-400, 400))} ${field("hour", between(-30, 50))} ${field("min", small)} ${field("sec", small)} isdst = ${pick("nil true false")} }`;

const KINDS = {
  arithmetic: lua`${operand} ${pick("+ - * / // % == ~= < <= > >=")} ${operand}`,
  "arithmetic on integers": lua`id(${integer}) ${pick("+ - * // %")} ${integer} ${pick("+ * // %")} ${integer}`,
  "bit operations": fc.oneof(
    lua`${operand} ${pick("& | ~ << >>")} ${operand}`,
    lua`${fc.oneof(integer, lua`id(${integer})`)} ${pick("<< >>")} ${between(-70, 70)}`,
    lua`${pick("- ~")}${operand}`,
  ),
  "powers that have an exact answer": fc.oneof(
    lua`id(${pick("2 10 0.5 -2")}) ^ ${between(-22, 22)}, (${small}) ^ ${between(0, 14)}`,
    lua`${pick("0 1 (-1) (1/0) (-1/0) (0/0) (-0.0)")} ^ ${operand}`,
  ),
  "numbers as text": lua`tostring(${number}), ${number} .. "", table.concat({ ${number} })`,
  literals: numeral,
  tonumber: fc.oneof(
    lua`tonumber(${quoted(nearlyNumeral)})`,
    lua`${quoted(nearlyNumeral)} / 1`,
    lua`tonumber(${quoted(lua`${maybe(pick("- + \t"))}${digits("001179afzZ.", 20)}`)}, ${between(1, 37)})`,
  ),
  "formats of integers": fc.oneof(
    lua`("%${flags("-+ 0")}${width}${precision}${pick("d i")}"):format(${number})`,
    lua`("%${flags("-#0")}${width}${precision}${pick("o x X")}"):format(${integer})`,
    lua`("%${flags("-0")}${width}${precision}u %${flags("-")}${width}c"):format(${integer}, ${integer})`,
  ),
  "formats of floats": lua`("%${flags("-+ #0")}${width}${precision}${pick("e E f g G")}"):format(${number})`,
  // wasmoon's C library ignores a precision of 12.
  "formats in hexadecimal": lua`("%${flags("-+ #0")}${width}${precision.filter((each) => each !== ".12")}${pick("a A")}"):format(${number})`,
  "other formats": fc.oneof(
    lua`("é%${flags("-")}${width}${precision}s|%%"):format(${fc.oneof(string, number, pick("nil true"))})`,
    lua`("%q"):format(${fc.oneof(string, operand, pick("nil true {}"))})`,
    lua`("${pick("% %y %100d %.100f %ld %d%d %5% %*d %d %f")}"):format(${pick('1 "2" "x" {} 1.5')})`,
  ),
  math: fc.oneof(
    lua`math.${pick("abs ceil floor modf sqrt tointeger type deg rad")}(${operand})`,
    lua`math.${pick("fmod ult min max")}(${operand}, ${operand})`,
    lua`1 / math.${pick("ceil floor")}(${float})`,
  ),
  // C libraries differ among themselves in the last bit of these.
  "math to ten digits": fc.oneof(
    lua`("%.10g"):format(math.${pick("sin cos tan atan exp")}(${between(-9999, 9999)} / 100))`,
    lua`("%.10g"):format(math.${pick("asin acos")}(${between(-100, 100)} / 100))`,
    lua`("%.10g"):format(math.${pick("log atan")}(${between(2, 1e6)}, ${pick("nil 2 10 7")}))`,
    lua`("%.10g"):format((${between(1, 9999)} / 70) ^ (${between(-200, 200)} / ${pick("1 7")}))`,
  ),
  "random numbers": lua`(function() math.randomseed(${integer} | 0) return math.random(), math.random(${integer}), math.random(${integer}, ${integer}) end)()`,
  "for loops": lua`(function() local seen = {} for i = ${integer} | 0, ${number}, ${integer} | 1 do seen[#seen + 1] = i if #seen == 4 then break end end return seen end)()`,
  "table keys": fc.oneof(
    lua`{ [${number}] = 1, [${number}] = 2, [${string}] = 3, [${string}] = 4 }`,
    integer.map((key) => `({ [${key}] = 1 })[${key} + 0.0], ({ [${key} + 0.0] = 1 })[${key}]`),
  ),
  "table functions": fc.oneof(
    lua`table.${pick("unpack remove")}({ 1, 2, 3 }, ${small}, ${position})`,
    lua`table.concat({ 1, "b", 2.5 }, ${string}, ${small}, ${position})`,
    lua`table.move({ 1, 2, 3 }, ${small}, ${small}, ${between(-1e10, 1e10)})`,
    lua`select(${position}, 1, 2, 3)`,
  ),
  strings: fc.oneof(
    lua`${string}:${pick("sub byte")}(${position}, ${position})`,
    lua`${string}:rep(${small}, ${string}), ${string}:${pick("upper lower reverse len")}()`,
    lua`string.char(${position}, ${between(0, 260)})`,
    lua`${string} ${pick("< <= ==")} ${string}`,
    lua`${string}:find(${quoted(joined(character, 2))}, ${position}, true)`,
  ),
  patterns: fc.oneof(
    lua`${string}:${pick("find match")}(${pattern}, ${fc.oneof(pick("nil"), position)})`,
    lua`${string}:gsub(${pattern}, ${replacement}, ${fc.oneof(pick("nil"), position)})`,
    lua`all(${string}:gmatch(${pattern}))`,
  ),
  utf8: fc.oneof(
    lua`utf8.${pick("len codepoint offset")}(${utf8}, ${position}, ${position})`,
    lua`utf8.len(${utf8}), all(utf8.codes(${utf8}))`,
  ),
  packing: fc.oneof(
    lua`string.pack(${packed})`,
    lua`string.unpack("${layout}${fc.oneof(integerOption, pick("f d z s1 s8 c2"))}", ${bytes}, ${pick("nil 1 2 30")})`,
    lua`string.packsize("${layout}${joined(integerOption, 3)}")`,
  ),
  dates: fc.oneof(
    lua`os.date("${maybe(pick("!"))}${fc.oneof(pick("*t"), lua`é %${conversion} %${conversion}`)}", ${time})`,
    lua`(function(date) return os.time(date), date end)(${date})`,
    lua`os.difftime(${between(-1e12, 1e12)}, ${between(-1e12, 1e12)})`,
  ),
};

test.each(Object.keys(KINDS))("fengari agrees with wasmoon on %s", (kind) => {
  const expressions = fc.sample(KINDS[kind], SAMPLING);
  const [fengari, wasmoon] = ["fengari", "wasmoon"].map((engine) => evaluate(engine, expressions));
  const differences = expressions
    .map((expression, index) => `${expression} is ${fengari[index]}, not ${wasmoon[index]}`)
    .filter((_, index) => fengari[index] !== wasmoon[index]);
  expect(differences.sort((a, b) => a.length - b.length).slice(0, 10)).toEqual([]);
  expect(wasmoon.filter((result) => result !== "error").length).toBeGreaterThan(wasmoon.length / 5);
});
