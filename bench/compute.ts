// Times Lua code that only computes, on each engine.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";
import { stockFengari } from "./bare/lua.ts";
import { compare, type Work } from "./measure.ts";
import { atLeast, duration, startTable } from "./report.ts";
import { startHost, workshop } from "./workshop.ts";

/** What plugins/compute.lua must come to. */
const RESULT = 273_291;

function workOf(compute: () => unknown): Work {
  let right = 0;
  return {
    run(count) {
      for (let left = count; left > 0; left--) if (compute() === RESULT) right++;
    },
    done: () => right,
  };
}

function onStockFengari(file: string): Work {
  const { lua, L } = stockFengari(readFileSync(file, "utf8"));
  lua.lua_pcall(L, 0, 1, 0);
  return workOf(() => {
    lua.lua_settop(L, 1);
    lua.lua_pushvalue(L, 1);
    lua.lua_pcall(L, 0, 1, 0);
    return lua.lua_tonumber(L, 2);
  });
}

/** With the few milliseconds that it takes to start. Empty if it is not installed. */
function onLuaItself(file: string): Work[] {
  const compute = (): number =>
    Number(spawnSync("lua5.4", ["-e", `print(dofile([[${file}]])())`]).stdout);
  return compute() === RESULT ? [workOf(compute)] : [];
}

export function compute(): void {
  const file = path.join(workshop(), "plugins/compute.lua");
  const host = startHost({
    fengari: { file: "compute.lua" },
    wasmoon: { file: "compute.lua", engine: "wasmoon" },
  });
  const [wasmoon, fengari, stock, itself] = compare(
    workOf(() => host.call("wasmoon")),
    workOf(() => host.call("fengari")),
    onStockFengari(file),
    ...onLuaItself(file),
  );
  const row = startTable("Lua that computes", "engine", "time", "wasmoon is so many times as fast");
  row("wasmoon in plugbus", duration(wasmoon), "");
  row("fengari in plugbus (at least 8)", duration(fengari), atLeast(8, fengari / wasmoon));
  row("fengari as published, with no limits", duration(stock), (stock / wasmoon).toFixed(2));
  if (itself) row("lua5.4, with no limits", duration(itself), (itself / wasmoon).toFixed(2));
}
