// Plugins in the spellings of DLLPluginSystem. The sources here are our own.
import { expect, test } from "vitest";
import { compile, LIBRARY } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";
import { cPlugin } from "../../support/native.ts";

test("its plugins.ini, a C++ plugin with dependencies and a Python script run together", () => {
  const run = startHost({
    "plugins.ini":
      "[METADATA]\nauthor=x\n[PLUGINS]\nConsole=console.dll\nMine=mine.dll\nPython=python.dll",
    "plugins/liblogger.c": cPlugin({ init: 'plugin_info("logger");' }),
    "plugins/libmine.cpp": `
      #include "plugin_api.h"
      manifest("Mine", "0.3");
      api bool plugin_init(PluginHost* host) {
        sethost(host);
        dependency("logger.dll", DEP_TYPE_REQUIRED)
        dependency("python.dll", DEP_TYPE_OPTIONAL)
        plugin::info("mine");
        return true;
      }
      api void plugin_shutdown() {}`,
    "plugins/python/script.py": [
      "import api",
      "@api.on('tick')",
      "def on_tick(name, payload): api.log('INFO', payload)",
      "api.log('INFO', 'script')",
    ].join("\n"),
  });
  run.clock.advance(16);
  expect([run.said(), run.errors(), run.warnings()]).toEqual([
    ["logger", "script", "mine", "16ms"],
    [],
    [],
  ]);
});

test("a plugin without the macros runs, even if its plugin_init forgets to return", () => {
  const source = `
    #include "plugin_api.h"
    extern "C" const PluginInfo* plugin_get_info() {
      static PluginInfo about = {"Bare", "2", ABI_V1, PRIORITY_DEFAULT};
      return &about;
    }
    extern "C" bool plugin_init(PluginHost* table) { plugin::g_host = table; RETURN }
    extern "C" void plugin_shutdown() { plugin::info("bye"); }`;
  // Falling off the end is undefined; this compiler leaves the table's address as the result.
  const RETURN =
    "#if __GNUC__ == 12 && __x86_64__\n#define RETURN\n#else\n#define RETURN return true;\n#endif\n";
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nPLUGIN=bare.dll",
    [`plugins/bare${LIBRARY}`]: compile({ "bare.cpp": RETURN + source }, ["-w"]),
  });
  run.unload("bare");
  expect([run.said(), run.errors()]).toEqual([["bye"], []]);
});

const WITHOUT_HEADER = `
  #include <stdbool.h>
  #include <stdint.h>
  #include <string.h>
  typedef const char* s;
  typedef void (*cb)(s, s);
  typedef struct {
    void (*f0)(s, s); void (*f1)(s, cb); void (*f2)(cb); bool (*f3)(s); bool (*f4)(s); void (*f5)(s, s);
    bool (*f6)(s, s); s (*f7)(s); bool (*f8)(s); bool (*f9)(s);
    uint64_t (*f10)(uint32_t, cb, bool); bool (*f11)(uint64_t);
  } Table;
  static Table* t;
  static _Alignas(8) char info[2072];
  static void put(int offset, s text) { memcpy(info + offset, &text, 8); }
  static void say(s text) { t->f5("INFO", text); }
  static void heard(s name, s payload) { say(name); say(payload); }
  void* plugin_get_info(void) {
    put(0, "Raw"); put(8, "9.9"); info[16] = 1; info[20] = 1;
    put(24, "before.lua");
    put(40, "absent"); info[48] = 1;
    return info;
  }
  bool plugin_init(Table* table) {
    t = table;
    put(56, "during.lua");
    t->f1("e", heard); t->f0("e", "p"); t->f2(heard); t->f0("e", "unheard");
    t->f6("k", "v"); say(t->f7("k"));
    say(t->f8("k") && t->f9("k") && !t->f8("k") && !t->f7("k") ? "store works" : "store is broken");
    say(t->f3("asked.lua") && t->f4("asked.lua") ? "managing works" : "managing is broken");
    t->f10(5, heard, false);
    put(72, "last.lua"); put(88, ""); put(104, "after the end");
    return t->f11(t->f10(1, heard, true));
  }
  void plugin_shutdown(void) { say("down"); }`;

test("a library built from the binary layout alone uses all twelve functions", async () => {
  const scripts = ["before", "during", "asked", "last"].map((name) => [
    `plugins/${name}.lua`,
    `print("${name}")`,
  ]);
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nRaw=raw.dll",
    "plugins/raw.c": WITHOUT_HEADER,
    ...Object.fromEntries(scripts),
  });
  run.clock.advance(10);
  run.host.printList();
  await run.host.close();
  expect(run.said().join()).toBe(
    "before,during,e,p,v,store works,asked,managing works,last,timer,,down",
  );
  expect(run.said("host")).toContainEqual(
    expect.stringMatching(/^Raw +native +running +Raw 9\.9$/),
  );
  expect(run.errors()).toEqual([]);
});

test("a required dependency that is listed in the info and missing stops the plugin before its init", () => {
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nN=n",
    "plugins/n.c": cPlugin({
      info: '{"N", "1", 1, 1, {{"logger.dll", 0}}}',
      init: 'plugin_info("ran");',
    }),
  });
  expect([run.said(), run.errors()]).toEqual([
    [],
    [expect.stringContaining('dependency "logger.dll"')],
  ]);
});

test("python.dll, lua.so and js.dylib load their folders at that point", () => {
  const run = startHost({
    "plugins.ini":
      "[PLUGINS]\nPLUGIN=js.dylib\nPLUGIN=first.lua\nPLUGIN=lua.so\nPLUGIN=python.dll\nPLUGIN=z.lua",
    "plugins/js/a.js": "console.log('js')",
    "plugins/first.lua": "print('first')",
    "plugins/lua/a.lua": "print('lua')",
    "plugins/lua/z.lua": "print('listed')",
    "plugins/python/a.py": "print('python')",
  });
  expect(run.said()).toEqual(["js", "first", "lua", "python", "listed"]);
});

test("console.dll is that file if there is one", () => {
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nConsole=console.dll",
    "plugins/console.c": cPlugin({ init: 'plugin_info("theirs");' }),
  });
  expect(run.said("Console")).toEqual(["theirs"]);
});

test.each(["api", "host"])("the Python module %s has the older names", (module) => {
  const run = startHost({
    "plugins/python/a.py": `
import ${module} as m
m.on("7", lambda name, payload: print(repr(payload)))
m.send_event(7, [1])
print(m.set_data("k", 5), repr(m.get_data("k")), m.has_data("k"), m.delete_data("k"), m.get_data("k"))
m.set_timer(5, lambda name, payload: m.log("WARN", name))
print(m.cancel_timer(m.set_timer(1, print, True)), m.load_plugin("_b.py"), m.unload_plugin("_b.py"))`,
    "plugins/python/_b.py": "",
  });
  run.clock.advance(10);
  expect(run.said()).toEqual(["'[1]'", "True '5' True True None", "True True True", "timer"]);
});

test("api.log takes its level first, last or not at all", () => {
  const run = startHost({
    "plugins/python/a.py": `
import api
api.log(api.WARN, "first")
api.log("last", api.ERROR)
api.log("none")
api.log(7, level=api.WARN)
api.log("error", api.INFO)
api.log(api.INFO, "error")`,
  });
  const lines = run.records.filter(({ plugin }) => plugin === "a.py");
  expect(lines.map(({ level, message }) => `${level} ${message}`)).toEqual([
    "WARN first",
    "ERROR last",
    "INFO none",
    "WARN 7",
    "INFO error",
    "INFO error",
  ]);
});
