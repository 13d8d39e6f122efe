import { describe, expect, test } from "vitest";
import { ENGINES } from "./evaluate.ts";
import { printError, starter } from "./start.ts";

describe.each(ENGINES)("on %s", (engine) => {
  const start = starter(engine);
  /** Runs the body as an async function, through all its waits. */
  const runAsync = (body, options = "") => {
    const run = start(`api.on("x", api.async(function() ${body} end))`, options);
    run.send("x");
    for (let step = 0; step < 20; step++) run.clock.advance(1);
    return run;
  };
  const outputOf = (body) => {
    const run = runAsync(body);
    expect([run.errors(), run.clock.alarms.size]).toEqual([[], 0]);
    return run.said();
  };

  describe("a wait", () => {
    test("passes through pcall, xpcall and metamethods, and raises at its line", () => {
      expect(
        outputOf(`print(pcall(function() api.sleep(1) return 1, nil, 3 end))
          print(xpcall(function() return api.call_async("absent") end, string.upper))
          print(setmetatable({}, { __index = function(_, key) api.sleep(1) return key end }).k)`),
      ).toEqual([
        "true\t1\tnil\t3",
        expect.stringMatching(/^false\tPLUGINS\/LUA\/A.LUA:2: CALL_ASYNC: NO PLUGIN/),
        "k",
      ]);
    });

    test("passes through nested iterators, whose own yields stay theirs", () => {
      expect(
        outputOf(`
          local function numbers() for i = 1, 3 do api.sleep(1) coroutine.yield(i) end end
          local function doubled()
            for n in coroutine.wrap(numbers) do coroutine.yield(n, 2 * n) api.sleep(1) end
          end
          for n, double in coroutine.wrap(doubled) do print(n, double) end
          local co = coroutine.create(function(a) api.sleep(1) error(coroutine.yield(a, nil), 0) end)
          print(coroutine.resume(co, "in"))
          print(coroutine.resume(co, "out"))`),
      ).toEqual(["1\t2", "2\t4", "3\t6", "true\tin\tnil", "false\tout"]);
    });

    test.each([
      "table.sort({ 1, 2 }, function() api.sleep(1) end)",
      '("x"):gsub(".", function() api.sleep(1) end)',
      '("x"):gsub(".", api.async(function() api.sleep(1) end))',
      '("x"):gsub(".", coroutine.wrap(function() coroutine.wrap(api.sleep)(1) end))',
    ])("is refused in %s, and later ones work", (expression) => {
      expect(outputOf(`${printError(expression)} api.sleep(1) print("on")`)).toEqual([
        expect.stringMatching(/a\.lua:1: sleep: Lua cannot wait inside .*api\.async/),
        "on",
      ]);
    });

    test("is refused in plain code before anything is begun", () => {
      const run = start(`api.provide("f", print)
        ${printError('api.call_async("f", "begun")')}
        ${printError('coroutine.wrap(function() api.call_async("f", "begun") end)()')}
        api.on("plain", function() ${printError('api.call_async("f", "begun")')} end)
        api.async(function() api.send("plain") end)()`);
      expect(run.said()).toEqual(
        [2, 3, 4].map((line) =>
          expect.stringMatching(`a.lua:${line}: call_async: only a function made by api.async`),
        ),
      );
    });

    test("can be ended by another async function of the same plugin", () => {
      const run = start(`api.async(function() print(api.wait("go").payload) end)()
        api.async(function() api.sleep(1) api.send("go", "first") api.sleep(1) print("second") end)()`);
      run.clock.advance(2);
      expect([run.said(), run.errors()]).toEqual([["first", "second"], []]);
    });
  });

  describe("coroutines", () => {
    test("see an async function as the main thread", () => {
      expect(
        outputOf(`local own, is_main = coroutine.running()
          print(is_main, coroutine.isyieldable(), coroutine.status(own), pcall(coroutine.yield))
          coroutine.wrap(function()
            api.sleep(1)
            print(select(2, coroutine.running()), coroutine.isyieldable(), coroutine.status(own))
          end)()`),
      ).toEqual([
        "true\tfalse\trunning\tfalse\tattempt to yield from outside a coroutine",
        "false\ttrue\tnormal",
      ]);
    });

    test("that are in a wait cannot be resumed or closed from elsewhere", () => {
      const run = start(`local own
        local co = coroutine.create(function() api.sleep(1) coroutine.yield("slept") end)
        api.async(function() own = coroutine.running() print(coroutine.resume(co)) end)()
        for _, each in ipairs({ co, own }) do
          print(coroutine.status(each), (pcall(coroutine.close, each)), coroutine.resume(each))
        end
        api.on("later", function() print(coroutine.status(own), coroutine.resume(co)) end)`);
      run.clock.advance(1);
      run.send("later");
      const refused = expect.stringMatching(/^normal\tfalse\tfalse\t.*an async function is using/);
      expect(run.said()).toEqual([refused, refused, "true\tslept", "dead\ttrue"]);
    });

    test.runIf(engine === "wasmoon")("close their variables after a late error", () => {
      const run = runAsync(`local closing = { __close = function(_, error) print(error) end }
        local outer <close> = setmetatable({}, closing)
        coroutine.wrap(function() local inner <close> = outer api.sleep(1) error("boom", 0) end)()`);
      expect(run.said()).toEqual(["boom", "plugins/lua/a.lua:3: boom"]);
    });
  });

  describe("an async function", () => {
    test("runs inline in another, and from plain code up to its first wait", () => {
      const run =
        start(`local pair = api.async(function(ms) if ms then api.sleep(ms) end return 1, 2 end)
        print(pair())
        api.async(function() print("starts") print(pair(1)) end)()
        print(pcall(api.async(error), "at once", 0))`);
      run.clock.advance(1);
      expect(run.said()).toEqual(["1\t2", "starts", "false\tat once", "1\t2"]);
    });

    const CHECKED = `local check = api.async(function(x) api.sleep(1) return assert(x > 0, "denied") and 7 end)
      api.hook("h", function(x) return check(x) end)
      api.hook("inside", function(x) return { check(x) } end)
      api.hook("field", function(x) return check(x).ok end)
      local shared = check(-1)
      api.provide("shared", function() return shared end)`;

    test("that a plain hook returns unfinished is waited for", () => {
      const run = start(CHECKED);
      const outcomes = [
        run.askAsync("filter", "h", 1),
        run.askAsync("filter", "h", -1),
        run.askAsync("call", "shared"),
      ];
      run.clock.advance(1);
      const denied = { error: expect.stringContaining("a.lua:1: denied") };
      expect([outcomes.flat(), run.errors()]).toEqual([[{ value: 7 }, denied, denied], []]);
    });

    test.each([
      ["h", "is async; use filter_async"],
      ["inside", "got an unfinished call of an async function"],
      ["field", "a.lua:4: attempt to index a pending api.async call"],
    ])("that is unfinished lets nothing pass the plain filter %s", (hook, message) => {
      expect(() => start(CHECKED).ask("filter", hook, 1)).toThrow(message);
    });

    test("answers without a wait too, and with nothing", () => {
      const run = start(`api.provide("f", api.async(function(x) if x then return x, 2 end end))`);
      expect([run.askAsync("call", "f", 1), run.askAsync("call", "f")].flat()).toEqual([
        { value: 1 },
        { value: null },
      ]);
    });

    test("is what off takes", () => {
      const run = start(`local f = api.on("x", api.async(print)) print(api.off(f)) api.send("x")`);
      expect(run.said()).toEqual(["true"]);
    });

    test.each([
      ["error({})", "the error is a table value"],
      ["error(setmetatable({}, { __tostring = function() return 'custom' end }))", "custom"],
    ])("has its line and traceback after a late %s", (failure, message) => {
      const run = runAsync(`local function inner()\n ${failure} end\n api.sleep(1) inner()`);
      expect(run.errors()).toEqual([
        expect.stringMatching(`"x" failed: plugins/lua/a.lua:2: ${message}\n[^]*inner[^]*a.lua:3`),
      ]);
    });

    test.each([
      "while true do end",
      "while true do pcall(coroutine.wrap(function() while true do end end)) pcall(api.sleep, 1) end",
      'while true do pcall(api.sleep, "soon") end',
    ])("is stopped in a later stretch: %s", (spin) => {
      const run = runAsync(`api.sleep(1)\n${spin}`, "timeout = 50ms");
      expect([run.errors(), run.clock.alarms.size]).toEqual([
        [expect.stringMatching(/"x" failed: plugins\/lua\/a.lua:2: it timed out after 50ms/)],
        0,
      ]);
    });

    test("is held to the memory limit after a wait", () => {
      const body = "api.sleep(1) local kept = {} while true do kept[#kept + 1] = {} end";
      expect(runAsync(body, "memory = 8MB").errors()).toEqual([
        expect.stringContaining("ran out of memory"),
      ]);
    });

    test("counts while it waits, and not once it has ended", () => {
      const run = start('api.on("x", api.async(function() api.sleep(1) end))', "memory = 4MB");
      const sendMany = (count) => {
        for (let sent = 0; sent < count; sent++) run.send("x");
      };
      for (let round = 0; round < 20; round++) {
        sendMany(400);
        run.clock.advance(1);
      }
      expect(run.errors()).toEqual([]);
      sendMany(10_000);
      expect(run.errors()).toEqual([expect.stringContaining("ran out of memory")]);
    });
  });
});
