import { describe, expect, test } from "vitest";
import { startHost } from "../../support/host.ts";
import { ENGINES } from "./evaluate.ts";

describe.each(ENGINES)("on %s, a refusal gives the path to the value", (engine) => {
  test.each([
    ["{ items = { {}, { price = print } } }", "got a function at items[2].price"],
    ['{ ["odd key"] = { ["end"] = { ["1"] = print } } }', ' at ["odd key"]["end"]["1"]'],
    ["{ 1, { coroutine.create(print) } }", "got a thread at [2][1]"],
    ["{ ratio = 0/0 }", "got the number NaN at ratio"],
    ["{ mixed = { 1, a = 2 } }", "neither 1 to n nor all strings at mixed"],
    ["(function() local t = {} t.up = { t } return { t = t } end)()", " at t.up[1]"],
    ["(function() local t = {} for _ = 1, 999 do t = { t } end return t end)()", "[1][1]..."],
    ["{ 1, a = 2 }", "neither 1 to n nor all strings"],
    ["coroutine.create(print)", "got a thread"],
  ])("%s", (value, ending) => {
    const [message] = startHost({
      "plugins.ini": `[HOST]\nengine = ${engine}`,
      "plugins/lua/a.lua": `print(select(2, pcall(api.send, "x", ${value})))`,
    }).said();
    expect(message.slice(-ending.length)).toBe(ending);
  });
});
