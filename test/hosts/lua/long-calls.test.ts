import { describe, expect, test } from "vitest";
import { meter } from "../../../hosts/lua/wasmoon/metering.ts";
import { startHost } from "../../support/host.ts";
import { ENGINES } from "./evaluate.ts";

const SLOW = '("x y "):rep(3000), "(.*) (.*) (.*) (.*);"';
const ENDLESS =
  "setmetatable({}, { __len = function() return (1 << 31) - 2 end, __index = rawlen })";

describe.each(ENGINES)("on %s, the timeout stops", (engine) => {
  test.each([
    `string.match(${SLOW})`,
    `string.find(${SLOW})`,
    `string.gmatch(${SLOW})()`,
    `string.gsub(${SLOW}, "")`,
    '("a"):rep(40):find(("a?"):rep(40) .. "b")',
    '("("):rep(1e6):find("%b()")',
    '("a"):rep(1e6):find("^(a*)%1%1b")',
    '("a"):rep(1e6):find("^[" .. ("b"):rep(1e5) .. "a]*$")',
    '("a"):rep(1e6):find(("a"):rep(5e5) .. "b", 1, true)',
    '("a"):rep(1e5):gsub("", ("%0"):rep(1e5))',
    '(""):rep(1e15)',
    "table.move({}, 1, math.maxinteger, 1)",
    `table.insert(${ENDLESS}, 1, 0)`,
    `table.remove(${ENDLESS}, 1)`,
    `table.sort(${ENDLESS}, rawequal)`,
    `table.concat(${ENDLESS})`,
    'local t, s = {}, ("a"):rep(1e6) for i = 1, 1e3 do t[i] = s end while true do table.sort(t) end',
    `while true do pcall(string.match, ${SLOW}) end`,
    `xpcall(string.match, function() string.match(${SLOW}) end, ${SLOW}) print("goes on")`,
    `coroutine.wrap(function() string.match(${SLOW}) end)()`,
    `string.gsub(("x"):rep(9), ".", function() coroutine.wrap(os.time)() string.match(${SLOW}) end)`,
  ])("%s", (code) => {
    const run = startHost({
      "plugins.ini": `[HOST]\nengine = ${engine}\ntimeout = 100ms`,
      "plugins/lua/a.lua": `api.on("y", function() print(("a=1"):match("(%a)=(%d)")) end)
        api.on("x", function() ${code} end)`,
    });
    const began = performance.now();
    run.send("x");
    expect(performance.now() - began).toBeLessThan(3000);
    expect(run.errors()).toEqual([expect.stringMatching(/a\.lua:2: it timed out after 100ms/)]);
    run.send("y");
    expect(run.said()).toEqual(["a\t1"]);
  });
});

test("another build of wasmoon is refused", () => {
  expect(() => meter(new Uint8Array(100))).toThrow("not the version of wasmoon that plugbus needs");
});
