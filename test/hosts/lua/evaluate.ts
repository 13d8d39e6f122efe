// Evaluates Lua expressions in a real plugin, and shows their values exactly.
import { expect } from "vitest";
import { startHost } from "../../support/host.ts";

export const ENGINES = ["fengari", "wasmoon"];

/** Floats show as their bits, so that a test of formatting does not rest on formatting. */
const PLUGIN = String.raw`
local function escape(character) return "\\" .. character:byte() end
local function show(value)
  if type(value) == "string" then return '"' .. value:gsub("[^ -~]", escape) .. '"' end
  if value ~= value then return "nan" end
  if math.type(value) == "float" then return "float " .. table.concat({ (">d"):pack(value):byte(1, 8) }, ".") end
  if type(value) ~= "table" then return tostring(value) end
  local fields = {}
  for key, item in pairs(value) do fields[#fields + 1] = show(key) .. "=" .. show(item) end
  table.sort(fields)
  return "{" .. table.concat(fields, " ") .. "}"
end
function id(...) return ... end
function all(...)
  local found = {}
  for a, b in ... do found[#found + 1] = { a, b } if #found == 20 then break end end
  return found
end
api.on("evaluate", function(_, expression)
  local results = table.pack(pcall(assert(load("return " .. expression))))
  for index = 2, results.n do results[index] = show(results[index]) end
  api.info(results[1] and table.concat(results, ", ", 2, results.n) or "error")
end)`;

/** One line for each. Engines word their errors differently, so any is just "error". */
export function evaluate(engine, expressions) {
  const run = startHost({
    "plugins.ini": `[HOST]\nengine = ${engine}`,
    "plugins/lua/a.lua": PLUGIN,
  });
  for (const expression of expressions) run.send("evaluate", expression);
  expect([run.errors(), run.said().length]).toEqual([[], expressions.length]);
  return run.said();
}
