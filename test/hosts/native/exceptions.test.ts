import { describe, expect, test } from "vitest";
import { compile, LIBRARY, STRICT } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";
import { cPlugin } from "../../support/native.ts";

const THROWS_EVERYWHERE = cPlugin({
  top: `
    #include <stdexcept>
    event_handler(parses) { plugin::info(std::to_string(std::stoi(payload))); }
    event_handler(passes_on) { plugin::send("parse", payload); plugin::info("goes on"); }`,
  init: `
    if (plugin::config("fail")) throw std::runtime_error("no device");
    plugin::on("parse", parses);
    plugin::on("pass", passes_on);
    plugin::timer(1, [](const char*, const char*) { throw 7; });
    plugin::provide("f", [](const char*, const char*) { throw "plain text"; });
    plugin::on_unload([] { throw std::logic_error("leaving"); });`,
  shutdown: 'throw std::runtime_error("at last");',
});

describe.each(["none", "process"])("with isolation = %s, a C++ exception", (isolation) => {
  const start = (more = "") =>
    startHost({
      "plugins.ini": `[PLUGINS]\nN = n\n[N]\nisolation = ${isolation}\n${more}`,
      "plugins/n.cpp": THROWS_EVERYWHERE,
    });

  test("is an error of the function that threw it, whatever its kind", async () => {
    const run = start();
    run.send("pass", "loud");
    run.send("parse", "12");
    run.clock.advance(1);
    expect(() => run.host.functions.call("test", "f", [])).toThrow('it threw "plain text"');
    await run.host.close();
    expect(run.said()).toEqual(["goes on", "12"]);
    expect(run.errors()).toEqual([
      expect.stringMatching(/^N: the handler of "parse" failed: std::invalid_argument: stoi/),
      "N: a timer failed: it threw int, which is no std::exception",
      "N: an on_unload function failed: std::logic_error: leaving",
      expect.stringMatching(/^N.* failed.*: std::runtime_error: at last$/),
    ]);
  });

  test("in plugin_init fails the plugin", () => {
    expect(start("[N.config]\nfail = yes").errors()).toEqual([
      "N failed to load: std::runtime_error: no device",
    ]);
  });
});

test.each([["-fno-exceptions"], ["-fno-rtti"]])("the header serves C++ built with %s", (flag) => {
  const source = cPlugin({ init: 'plugin::info("up");' });
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nN = n",
    [`plugins/n${LIBRARY}`]: compile({ "n.cpp": source }, [...STRICT, flag]),
  });
  expect(run.said()).toEqual(["up"]);
});
