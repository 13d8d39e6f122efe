import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { compile, LIBRARY, makeFolder, ROOT, STRICT, write } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";

const installed = (command) => spawnSync(command, ["--version"]).status === 0;

const everyMacro = (end) => `
#include "plugin_api.h"
start()${end}
manifest("All", "1.0")${end}
event_handler(ignores_both) {}
expose pluginbhvr void plugin_shutdown(void) {}
api bool plugin_init(PluginHost* host) {
  PluginHost* other = host;
  sethost()${end}
  sethost(other)${end}
  sethost((other))${end}
  sethost(&other[0])${end}
  dependency("absent", DEP_TYPE_OPTIONAL)${end}
  plugin_on("x", ignores_both);
#ifdef __cplusplus
  struct Job { plugin::Deferred call; } job{plugin::Deferred()};
  if (job.call) plugin::call_async("f", "[]", [](const char*, const char*) {});
#endif
  return plugin_host == host;
}
`;

describe.each([
  ["gcc", "c", ["c99", "c17"]],
  ["clang", "c", ["c99", "c17"]],
  ["x86_64-w64-mingw32-gcc", "c", ["c99"]],
  ["g++", "c++", ["c++17", "c++20"]],
  ["clang++", "c++", ["c++17", "c++20"]],
  ["x86_64-w64-mingw32-g++", "c++", ["c++17"]],
])("%s", (compiler, language, standards) => {
  test.runIf(installed(compiler)).each(standards)(
    "compiles every macro as %s without a warning",
    (standard) => {
      // ISO C has no empty declaration, so a pedantic compiler takes only the form without
      // semicolons.
      for (const [end, extra] of [
        [";", []],
        ["", ["-pedantic", "-Wcast-qual", "-Wconversion"]],
      ]) {
        const output = path.join(makeFolder(), "out");
        const args = [`-std=${standard}`, ...STRICT, ...extra, `-I${ROOT}/api`, "-shared", "-fPIC"];
        const result = spawnSync(compiler, [...args, "-x", language, "-", "-o", output], {
          input: everyMacro(end),
          encoding: "utf8",
        });
        expect([result.stderr, result.status]).toEqual(["", 0]);
      }
    },
  );
});

test.each(["c", "cpp"])("every macro works in %s", (suffix) => {
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nN = n",
    [`plugins/n.${suffix}`]: everyMacro(";"),
  });
  expect([run.state("N"), run.listened()]).toEqual(["running", ["x"]]);
});

test("PLUGIN_NO_SHORT_NAMES frees the short names, and hidden visibility hides no export", () => {
  const source = `
    #define PLUGIN_NO_SHORT_NAMES
    #include "plugin_api.h"
    struct Engine { int api, expose, pluginbhvr; bool start() { return true; } void manifest(int) {} };
    PLUGIN_MANIFEST("N", "1")
    PLUGIN_EVENT_HANDLER(h) { plugin::info(plugin::keys().empty() ? "no extension" : payload); }
    PLUGIN_EXPORT bool plugin_init(PluginHost* table) {
      PLUGIN_SET_HOST(table);
      plugin::store("k", "v");
      plugin::on("x", h);
      return Engine().start() && plugin::host == table && plugin::g_host == table;
    }
    PLUGIN_EXPORT void plugin_shutdown() {}`;
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nN = n",
    [`plugins/n${LIBRARY}`]: compile({ "n.cpp": source }, [
      ...STRICT,
      "-O2",
      "-fvisibility=hidden",
    ]),
  });
  run.send("x", "heard");
  expect(run.said()).toEqual(["heard"]);
});

test("a plugin built with our header runs on a host that has only the twelve", () => {
  const folder = makeFolder();
  write(folder, {
    "both.c": `
      #include <stdio.h>
      #include "plugin_api.h"
      manifest("N", "1")
      event_handler(h) {}
      static void bye(void) {}
      api bool plugin_init(PluginHost* host) {
        sethost(host);
        dependency("logger.dll", DEP_TYPE_OPTIONAL);
        return plugin_send("x", NULL) && plugin_off(h) && plugin_now() > 0 &&
          !plugin_off_event("x", h) && !plugin_keys("")[0] && !plugin_on_unload(bye);
      }

      static void old_send(const char* event, const char* payload) { printf("send %s [%s]\\n", event, payload); }
      static void old_unregister(event_callback_t callback) { printf("off %d\\n", callback == h); }
      int main(void) {
        PluginHost twelve = {.send_event = old_send, .unregister_event = old_unregister};
        printf("init %d\\n", plugin_init(&twelve));
        printf("needs %s\\n", plugin_get_info()->dependencies[0].name);
      }`,
  });
  spawnSync("cc", [...STRICT, `-I${ROOT}/api`, "both.c", "-o", "both"], {
    cwd: folder,
    stdio: "inherit",
  });
  expect(spawnSync(path.join(folder, "both"), { encoding: "utf8" }).stdout).toBe(
    "send x []\noff 1\ninit 1\nneeds logger.dll\n",
  );
});

test("on a host without the slot request, the later operations fail and free what they are given", () => {
  const folder = makeFolder();
  write(folder, {
    "old.c": `
      #include <stdio.h>
      #include "plugin_api.h"
      event_handler(h) {}
      static void reply(void* context, const char* json, const char* error) {
        printf("%s %d %s\\n", (char*)context, json == NULL, error);
      }
      static void drop(void* context) { printf("drop %s\\n", (char*)context); }
      int main(void) {
        static PluginHostExtension old = {.size = offsetof(PluginHostExtension, request)};
        size_t size = 1;
        plugin_host_extension = &old;
        bool any = plugin_hook("h", h) || plugin_filter("h", "[1]") || plugin_caller() ||
          plugin_schedule("* * * * *", h, NULL) || plugin_defer() || plugin_answer(1, "1") ||
          plugin_send_bytes("x", "", 0) || plugin_payload_bytes(&size) || size ||
          plugin_call_async("f", "[]", reply, "mine", drop);
        printf("%d %s\\n", any, plugin_call_error());
      }`,
  });
  spawnSync("cc", [...STRICT, `-I${ROOT}/api`, "old.c", "-o", "old"], {
    cwd: folder,
    stdio: "inherit",
  });
  expect(spawnSync(path.join(folder, "old"), { encoding: "utf8" }).stdout).toBe(
    "mine 1 the host has refused the call\ndrop mine\n0 the host has no hooks\n",
  );
});

test("source for the released header compiles with this one", () => {
  const source = fs.readFileSync(path.join(ROOT, "test/fixtures/release-1/every-slot.c"), "utf8");
  expect(compile({ "old.c": source }).length).toBeGreaterThan(0);
});
