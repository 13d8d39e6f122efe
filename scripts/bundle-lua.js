// Makes our changes to the two engines of Lua, which would otherwise be made at each start.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { transformSync } from "esbuild";
import { writeLicences } from "./licences.js";

const FENGARI = "node_modules/fengari";
const WASMOON = "node_modules/wasmoon";
const FOLDER = "dist/hosts/lua";

/** @param {string} file */
const compiled = (file) => import(pathToFileURL(`${FOLDER}/${file}`).href);

/** The script that hosts/lua/fengari/loader.ts runs. */
async function joinFengari() {
  const { HELPERS, rewrite, REWRITTEN_FILES } = await compiled("fengari/rewrites.js");
  const parameters = ["module", "require", "Uint8Array", ...Object.keys(HELPERS)].join();
  const present = readdirSync(`${FENGARI}/src`).map((file) => file.replace(/\.js$/, ""));
  // One that has moved must not escape its rewrites unnoticed.
  const modules = [...new Set([...present, ...REWRITTEN_FILES])].map((name) => {
    const source = rewrite(name, readFileSync(`${FENGARI}/src/${name}.js`, "utf8"));
    const { code } = transformSync(source, { minifyWhitespace: true });
    return `${name}(${parameters}) { ${code} }`;
  });
  return `({ ${modules.join(",\n")} })`;
}

/**
 * fengari's bytecode has 32 bits for an integer, and would silently drop the rest.
 * @param {any} prototype
 * @returns {boolean}
 */
function hasWideInteger({ k: constants, p: inner }) {
  const isWide = (/** @type {any} */ each) =>
    each.ttisinteger() && (Number(each.value) | 0) !== each.value;
  return constants.some(isWide) || inner.some(hasWideInteger);
}

async function compileOwnLua() {
  const { lua, lauxlib, bytesOf } = (await compiled("fengari/loader.js")).loadFengari();
  const { OWN_CHUNKS, OWN_SOURCE, textOf } = await compiled("own-code.js");
  for (const chunk of OWN_CHUNKS) {
    const L = lauxlib.luaL_newstate();
    const text = Buffer.from(textOf(chunk));
    if (lauxlib.luaL_loadbuffer(L, text, text.length, bytesOf(OWN_SOURCE)) !== lua.LUA_OK) {
      throw new Error(`${chunk}.lua: ${lua.lua_tojsstring(L, -1)}`);
    }
    if (hasWideInteger(lua.lua_topointer(L, -1).p)) {
      throw new Error(`${chunk}.lua has an integer of more than 32 bits`);
    }
    /** @type {number[]} */
    const bytecode = [];
    /** @type {(L: unknown, bytes: Uint8Array, size: number) => number} */
    const collect = (_, bytes, size) => {
      bytecode.push(...bytes.subarray(0, size));
      return 0;
    };
    lua.lua_dump(L, collect, null, false);
    writeFileSync(`${FOLDER}/fengari/${chunk}.luac`, Buffer.from(bytecode));
  }
}

export async function bundleLua() {
  writeFileSync(`${FOLDER}/fengari/fengari.bundle.js`, await joinFengari());
  await compileOwnLua();
  const { meter } = await compiled("wasmoon/metering.js");
  writeFileSync(`${FOLDER}/wasmoon/glue.wasm`, meter(readFileSync(`${WASMOON}/dist/glue.wasm`)));
  writeLicences(FOLDER, [FENGARI, WASMOON]);
}
