import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { makeFolder } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";

describe.each(["fengari", "wasmoon"])("%s", (engine) => {
  const ini = { "plugins.ini": `[HOST]\nengine = ${engine}` };
  const startLua = (source, others = {}) =>
    startHost({ ...ini, "plugins/lua/a.lua": source, ...others });

  test.each([
    ...[
      "io.open",
      "io.read",
      "io.lines",
      "io.popen",
      "package.loadlib",
      "dofile",
      "loadfile",
      "warn",
      "fengari",
      "js",
      "string.dump",
      '("").dump',
    ],
    ...["execute", "exit", "getenv", "remove", "rename", "tmpname", "setlocale"].map(
      (name) => `os.${name}`,
    ),
    ...["getlocal", "getregistry", "setlocal", "debug"].map((name) => `debug.${name}`),
    'require("os").execute',
    'require("debug").getuservalue',
    'load("return io.open")()',
    '(load("\\27Lua", "bytecode", "b"))',
  ])("%s is not there", (expression) => {
    expect(startLua(`print(${expression})`).said()).toEqual(["nil"]);
  });

  test("the pure parts of the standard library stay", () => {
    const run = startLua(`
    local next_number = coroutine.wrap(function() coroutine.yield(math.max(1, 2)) end)
    collectgarbage()
    print(next_number(), ("x"):rep(2), table.concat({ 1, 2 }), utf8.char(233), load("return y", "n", "t", { y = 5 })())
    print(os.date("!%Y %H:%M %z", 0), type(os.time()), type(os.clock()), type(debug.traceback()), api == require("api"))`);
    expect(run.said()).toEqual([
      "2\txx\t12\té\t5",
      "1970 00:00 +0000\tnumber\tnumber\tstring\ttrue",
    ]);
  });

  test("each plugin has a state of its own", () => {
    const run = startLua("shared = 1; string.upper = nil; api.info = nil", {
      "plugins/lua/b.lua": 'api.info(shared, ("x"):upper())',
    });
    expect(run.said()).toEqual(["nil X"]);
  });

  test("a plugin that spoils metatables and shared-looking tables reaches no other", () => {
    const spoiler = `
    getmetatable("").__index = {}
    require("math").pi, require("api").send, api.null.x = 3, nil, 1
    math.randomseed(7)
    api.on("x", function(_, map) getmetatable(map).__index = function() return "spoiled" end end)`;
    const run = startLua(spoiler, {
      "plugins/lua/b.lua":
        'api.on("x", function(_, map) print(map.absent, ("x"):upper(), math.pi > 3, api.null.x) end) api.send("x", { a = 1 })',
    });
    expect([run.said(), run.errors()]).toEqual([["nil\tX\ttrue\tnil"], []]);
  });

  test("a finalizer on the shared metatable of maps never runs", () => {
    const run = startLua(`
      local function finalize() print("finalized") end
      for _, make in ipairs({ api.map, function() return api.json.decode("{}") end }) do
        getmetatable(make()).__gc = finalize
        make()
      end
      api.on("x", function(_, map) getmetatable(map).__gc = finalize end)
      for _ = 1, 3 do api.send("x", { a = 1 }) end
      collectgarbage()
      print("collected")`);
    expect([run.said(), run.errors()]).toEqual([["collected"], []]);
  });

  test("require finds Lua files under plugins/, once each", () => {
    const run = startHost({
      ...ini,
      "plugins/lua/pack/init.lua": `
      print(require("part"), require("pack.part"), require("_util"), require("lib.deep"), require("../_util"))
      print(require("string") == string)`,
      "plugins/lua/pack/part.lua": 'print("part runs") return "part"',
      "plugins/lua/_util.lua": "",
      "plugins/lib/deep/init.lua": 'return "deep"',
      "plugins/string.lua": 'error("not the standard one")',
    });
    expect(run.said()).toEqual(["part runs", "part\tpart\ttrue\tdeep\ttrue", "true"]);
  });

  test.each(["lfs", "../../secret", "link", "up.secret", "data.txt", "ABSOLUTE/secret"])(
    "require(%j) finds nothing",
    (name) => {
      const folder = makeFolder({
        ...ini,
        "secret.lua": "print('escaped')",
        "plugins/lua/data.txt": "print('escaped')",
      });
      fs.symlinkSync(path.join(folder, "secret.lua"), path.join(folder, "plugins/link.lua"));
      fs.symlinkSync(folder, path.join(folder, "plugins/up"));
      fs.writeFileSync(
        path.join(folder, "plugins/lua/a.lua"),
        `\nrequire("${name.replace("ABSOLUTE", folder)}")`,
      );
      const run = startHost({}, { folder });
      expect([run.said(), run.errors()]).toEqual([
        [],
        [expect.stringMatching(/a\.lua:2: module '.*' not found/)],
      ]);
    },
  );

  test("an error in a required file is placed in that file", () => {
    const run = startLua('require("_util")', { "plugins/lua/_util.lua": "\nlocal = 1" });
    expect(run.errors()).toEqual([
      expect.stringContaining("a.lua failed to load: plugins/lua/_util.lua:2: "),
    ]);
  });

  test("the api works inside a coroutine, and a handler cannot yield across it", () => {
    const run = startLua(`
    api.on("x", function(_, payload) print(payload) end)
    api.on("yields", function() coroutine.yield() end)
    coroutine.wrap(function() api.send("x", "inside") api.send("yields") print("after") end)()`);
    expect([run.said(), run.errors()]).toEqual([
      ["inside", "after"],
      [expect.stringContaining("yield")],
    ]);
  });

  test.each([
    ["error({})", "the error is a table value"],
    ['error(setmetatable({}, { __tostring = function() return "custom" end }))', "custom"],
    ['error("bare", 0)', "bare"],
    ["local function down() return 1 + down() end down()", "stack overflow"],
    ['require("a")', "requires itself"],
  ])("%s is an error with its line", (source, message) => {
    const [error] = startLua(`\n${source}`).errors();
    expect(error).toContain("a.lua failed to load: plugins/lua/a.lua:2: ");
    expect(error).toContain(message);
  });

  test("endless recursion in a loaded chunk is an error", () => {
    const run = startLua('load("local function f() return 1 + f() end f()")()');
    expect(run.errors()).toEqual([expect.stringContaining("stack overflow")]);
  });

  test("deep calls in coroutines that send to each other overflow only Lua's own stack", () => {
    const run = startLua(
      `local function deep(n) pcall(api.send, "leaf") if n == 0 then api.send("e") else pcall(deep, n - 1) end end
      api.on("e", function() coroutine.wrap(deep)(150) end)`,
      { "plugins/lua/b.lua": 'api.on("leaf", function() end)' },
    );
    run.send("e");
    run.unload("b");
    expect([run.state("a"), run.state("b")]).toEqual(["running", "unloaded"]);
  });

  test("the time limit holds in a coroutine after pcall has caught an error there", () => {
    const run = startLua(
      'api.on("x", coroutine.wrap(function() pcall(error) while true do end end))',
      { "plugins.ini": `[HOST]\nengine = ${engine}\ntimeout = 50ms` },
    );
    run.send("x");
    expect(run.errors()).toEqual([expect.stringContaining("timed out after 50ms")]);
  });

  test("dates follow the time zone, there and back", () => {
    const run = startLua(`
    local at = os.time({ year = 2024, month = 2, day = 30, hour = 5, min = 30 })
    local day = os.date("*t", at)
    print(at, os.date("%F %T %z", at), os.date("!%a %d %b %H", at), day.wday, day.yday)`);
    expect(run.said()).toEqual(["1709251200\t2024-03-01 05:30:00 +0530\tFri 01 Mar 00\t6\t61"]);
  });

  test("plugins that start together get different random numbers", () => {
    const source = "print(math.random(1 << 30), math.random(1 << 30))";
    const [a, b] = startLua(source, { "plugins/lua/b.lua": source }).said();
    expect(a).not.toBe(b);
  });
});
