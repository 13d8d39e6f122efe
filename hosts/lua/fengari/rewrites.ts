// Our changes to fengari's source. Each must apply exactly as often as it says, or the build fails.
import { fromLatin1 } from "../text.ts";
import * as copying from "./copying.ts";
import * as floats from "./floats.ts";
import * as integers from "./integers.ts";
import * as numerals from "./numerals.ts";
import * as packing from "./packing.ts";
import { floatToText } from "./printf.ts";
import { hookAfter, spend } from "./steps.ts";

/** The names that the new code can use. */
export const HELPERS = {
  copying,
  floats,
  integers,
  numerals,
  packing,
  floatToText,
  fromLatin1,
  hookAfter,
  spend,
};

/** A pattern must be global. */
type Rewrite = readonly [old: string | RegExp, replacement: string, times?: number];
/** By the name of a file in fengari's src/. */
type Rewrites = Record<string, readonly Rewrite[]>;

/** Replaces a function. */
const define = (name: string, code: string): Rewrite => [
  new RegExp(`^const ${name} = function ?\\([^]*?^};`, "gm"),
  `const ${name} = ${code};`,
];

/** Puts a statement at the start of a function. */
const begin = (name: string, statement: string): Rewrite => [
  new RegExp(`^const ${name} = function ?\\(.*{`, "gm"),
  `$& ${statement};`,
];

/** V8 takes far longer to delete a slot of a stack than to assign to it. */
const clearSlots = (times: number): Rewrite => [
  /delete (L\.stack\[[^\]]+\])/g,
  "$1 = undefined",
  times,
];

const SPEED: Rewrites = {
  lapi: [
    clearSlots(17),
    [
      "luaS_new(L, s.subarray(0, len))",
      "luaS_bless(L, copying.copy(s, 0, len, new Uint8Array(len)))",
    ],
  ],
  ldebug: [clearSlots(1)],
  ldo: [clearSlots(5)],
  lparser: [clearSlots(1)],
  ltm: [clearSlots(1)],
  lvm: [clearSlots(3)],
  // Clearing a Map allocates, even if it is empty.
  ltable: [["t.dead_strong.clear();", "if (t.dead_strong.size > 0) $&"]],
  // A buffer grows by itself, and gives a view only to those who want one.
  lauxlib: [
    [
      /^const luaL_prepbuffsize = function[^]*?^};/gm,
      `const makeRoom = (B, sz) => {
        if (B.n + sz <= B.b.length) return;
        const size = Math.max(B.b.length * 2, B.n + sz, copying.SHORT);
        B.b = copying.copy(B.b, 0, B.b.length, new Uint8Array(size));
      };
      const luaL_prepbuffsize = (B, sz) => (makeRoom(B, sz), B.b.subarray(B.n, B.n + sz));`,
    ],
    ["luaL_prepbuffsize(B, 1);", "makeRoom(B, 1);"],
    ["let b = luaL_prepbuffsize(B, l);", "makeRoom(B, l);"],
    ["b.set(s.subarray(0, l));", "copying.copy(s, 0, l, B.b, B.n);"],
  ],
  lstrlib: [
    [
      "luaL_addlstring(b, ms.src.subarray(src, ms.src_end), ms.src_end - src);",
      "if (src < ms.src_end) $&",
    ],
  ],
};

const REFUSE_CLAMPED_INDEX = `if (Math.abs(n) >= Number.MAX_SAFE_INTEGER) ldebug.luaG_runerror(L,
  from_userstring("fengari's table functions take no index this large; set engine = wasmoon"))`;

/** An integer's value becomes an `Integer`. Libraries that want a position get it clamped. */
const WIDE_INTEGERS: Rewrites = {
  luaconf: [define("lua_numbertointeger", "integers.fromFloat")],
  lvm: [
    ["(op1.value + op2.value)|0", "integers.add(op1.value, op2.value)"],
    ["(op1.value - op2.value)|0", "integers.subtract(op1.value, op2.value)"],
    ["(-op.value)|0", "integers.subtract(0, op.value)"],
    ["Math.imul ||", "integers.multiply ||"],
    ["Math.floor(m / n)|0", "integers.divide(m, n)"],
    ["(m - Math.floor(m / n) * n)|0", "integers.modulo(m, n)"],
    ["numberop1 & numberop2", "integers.and(numberop1, numberop2)"],
    ["numberop1 | numberop2", "integers.or(numberop1, numberop2)"],
    ["numberop1 ^ numberop2", "integers.xor(numberop1, numberop2)"],
    [
      /op\.ttisinteger\(\)(\) {\s+L\.stack\[ra\]\.setivalue)\(~op\.value\)/g,
      "tointeger(op) !== false$1(integers.subtract(-1, tointeger(op)))",
    ],
    define("luaV_shiftl", "integers.shiftLeft"),
    ["(L.stack[ra].value + step)|0", "integers.advance(L.stack[ra].value, step)"],
    ["(initv - pstep.value)|0", "integers.advance(initv, -pstep.value)"],
    [/ilimit = LUA_(MAX|MIN)INTEGER/g, "ilimit = integers.$1_INTEGER", 2],
    ["(t1.value === t2.value) ? 1 : 0", "(t1.value == t2.value) ? 1 : 0"],
    [/(LUA_TNUMBER\)\s+return) o\.value/g, "$1 o.ttisfloat() ? o.value : Number(o.value)"],
    ["return v.value;", "return Number(v.value);"],
  ],
  lobject: [
    ["(v1 + v2)|0", "integers.add(v1, v2)"],
    ["(v1 - v2)|0", "integers.subtract(v1, v2)"],
    ["(0 - v1)|0", "integers.subtract(0, v1)"],
    ["(v1 & v2)", "integers.and(v1, v2)"],
    ["(v1 | v2)", "integers.or(v1, v2)"],
    ["(v1 ^ v2)", "integers.xor(v1, v2)"],
    ["(~0 ^ v1)", "integers.subtract(-1, v1)"],
    define("l_str2int", "numerals.readInteger"),
  ],
  // A float that equals an integer is the same key.
  ltable: [
    [
      "if (isNaN(key.value))",
      "if (Number.isInteger(key.value)) return integers.fromFloat(key.value) || key.value; $&",
    ],
    ["(kv|0) === kv", "Number.isInteger(kv) && integers.fromFloat(kv) !== false"],
    ["TValue(LUA_TNUMINT, kv)", "TValue(LUA_TNUMINT, integers.fromFloat(kv))"],
  ],
  lapi: [
    ['typeof n === "number" && (n|0) === n', 'Number.isInteger(n) || typeof n === "bigint"'],
    begin("lua_geti", REFUSE_CLAMPED_INDEX),
    begin("lua_seti", REFUSE_CLAMPED_INDEX),
  ],
  lauxlib: [
    [/(interror\(L, arg\);\s+return) d/g, "$1 integers.clamp(d)"],
    [/(remove object \*\/\s+return) l;/g, "$1 integers.clamp(l);"],
  ],
  lbaselib: [
    define("b_str2int", "numerals.readIntegerInBase"),
    ["b_str2int(s, base)", "b_str2int(L, s, base)"],
  ],
  ltablib: [[/const { LUA_MAXINTEGER } = .*/g, "const LUA_MAXINTEGER = Number.MAX_SAFE_INTEGER;"]],
  lutf8lib: [["lua_tointeger(L, 2)", "integers.clamp($&)"]],
  lstrlib: [
    ["const SZINT = 4;", "const SZINT = 8;"],
    [/('[jJ]'\*\/: r\.size =) 4/g, "$1 SZINT", 2],
    [
      /let n = luaL_checkinteger\(L, arg\);(?=\s+if \(size < SZINT)/g,
      "$& n = lua_tointeger(L, arg);",
      2,
    ],
    ["-lim <= n && n < lim", "packing.fits(n, size, true)"],
    ["(n>>>0) < (1 << (size * NB))", "packing.fits(n, size, false)"],
    ["packint(b, n>>>0,", "packint(b, n,"],
    define(
      "packint",
      `(b, n, islittle, size, neg) => {
        packing.pack(luaL_prepbuffsize(b, size), n, islittle, neg);
        luaL_addsize(b, size);
      }`,
    ),
    define(
      "unpackint",
      `(L, str, islittle, size, issigned) => {
        const n = packing.unpack(str.subarray(0, size), islittle, issigned);
        return n !== false ? n : luaL_error(L, "%d-byte integer does not fit into Lua Integer", size);
      }`,
    ),
    ["pos + len + size <= ld", "len >= 0 && len <= ld - pos - size"],
  ],
};

const RIGHT_RESULTS: Rewrites = {
  luaconf: [define("lua_number2str", "floatToText")],
  llimits: [define("luai_nummod", "(L, a, b) => floats.modulo(a, b)")],
  lvm: [["Math.pow(", "floats.power("]],
  lobject: [["Math.pow(", "floats.power("], define("lua_strx2number", "numerals.readHexFloat")],
  // Its own has one hex digit for a byte below 16, so keys collide and strings sort wrongly.
  lstring: [define("luaS_hash", '(str) => "|" + fromLatin1(str)')],
  lstrlib: [
    // A match that ends at 0 is a match.
    ["if (res) return res;", "if (res !== null) return res;"],
    // A position capture has a negative length.
    ["(ms.src_end-s) >= len", "len >= 0 && $&"],
    ["c <= 255, ", "$&i, "],
    [
      "if (e === -1) e = data.length - pos;",
      `luaL_argcheck(L, e !== -1, 2, "unfinished string for format 'z'");`,
    ],
  ],
};

/**
 * `#{ nil, "x" }` may be 0 or 2, but Lua says 2, and `table.unpack({ ... })` relies on it. So a
 * table remembers how many values it was made with.
 */
const LENGTHS: Rewrites = {
  lapi: [[/(^const lua_createtable = [^]*?)L\.stack/gm, "$1t.value.listed = narray; L.stack"]],
  lvm: [["let last = ((c - 1)", "let last = h.listed = ((c - 1)"]],
  ltable: [
    ["this.flags = ~0;", "$& this.listed = 0;"],
    begin(
      "luaH_getn",
      `if (t.listed > 0 && t.strong.has(t.listed)) {
        while (t.strong.has(t.listed + 1)) t.listed++;
        return t.listed;
      }`,
    ),
  ],
};

/** Each loop that a script can make long without running an instruction. */
const INTERRUPTIONS: Rewrites = {
  lapi: [
    begin("lua_geti", "spend(L, 8)"),
    // Or a coroutine has no hook any more once a `pcall` in it has caught an error.
    ["&= ~lstate.CIST_OAH | L.allowhook", "= (ci.callstatus & ~lstate.CIST_OAH) | L.allowhook"],
  ],
  lauxlib: [begin("luaL_addchar", "spend(B.L, 1)")],
  llex: [begin("next", "spend(ls.L, 4)")],
  lstring: [begin("luaS_bless", "hookAfter(L, str.length >> 4)")],
  lutf8lib: [begin("utflen", "spend(L, luaL_checkstring(L, 1).length >> 4)")],
  lvm: [
    [
      "return l_strcmp(l.tsvalue(), r.tsvalue())",
      "return spend(L, Math.min(l.vslen(), r.vslen()) >> 4), l_strcmp(l.tsvalue(), r.tsvalue())",
      2,
    ],
  ],
  lstrlib: [
    begin("match", "spend(ms.L, 1)"),
    begin("singlematch", "spend(ms.L, ep - p)"),
    begin("getoption", "spend(h.L, 4)"),
    ["let previous = s ===", "spend(ms.L, ep - p); $&"],
    ["while (++s < ms.src_end) {", "$& spend(ms.L, 1);"],
    ["let len = ms.capture[l].len;", "$& spend(ms.L, 8 + (len >> 2));"],
    ["let l = news.length;", "$& spend(L, l);"],
    ["while (n-- > 1) {", "$& spend(L, 2);"],
    [/find_subarray(\(| = function\()/g, "$&L, ", 2],
    ["if (luastring_eq(arr.subarray(i, i+sl), subarr))", "spend(L, 8 + (sl >> 2)); $&"],
  ],
};

const ALL = [SPEED, WIDE_INTEGERS, RIGHT_RESULTS, LENGTHS, INTERRUPTIONS];

export const REWRITTEN_FILES = new Set(ALL.flatMap(Object.keys));

export function rewrite(name: string, source: string): string {
  let code = source;
  for (const [old, replacement, times = 1] of ALL.flatMap((each) => each[name] ?? [])) {
    const found = typeof old === "string" ? code.split(old).length - 1 : code.match(old)?.length;
    if (found !== times) {
      throw new Error(
        `this is not the version of fengari that plugbus needs: ${name}.js has ${String(old)} ${found ?? 0} times, not ${times}`,
      );
    }
    code = code.replaceAll(old, replacement);
  }
  return code;
}
