import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { makeFolder } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";
import { cPlugin } from "../../support/native.ts";
import { shareHost } from "./shared-host.ts";

const SOURCE = cPlugin({
  top: String.raw`
    #include <future>
    #include <memory>
    #include <stdexcept>
    #include <thread>
    static std::vector<std::thread> threads;
    static plugin::Deferred kept;
    static uint64_t id;
    struct Noisy { ~Noisy() { plugin::info("freed"); } };
    static void say(bool value) { plugin::info(value ? "true" : "false"); }

    event_handler(works) {
      threads.emplace_back([call = plugin::defer(), how = std::string(payload)]() mutable {
        if (how == "[1]") call.answer("{\"n\": 1}");
        if (how == "[2]") call.answer_text("[text]");
        if (how == "[3]") call.answer_bytes({"\0\377", 2});
        if (how == "[4]") call.answer_error("no luck");
      });
    }
    event_handler(twice) {
      const uint64_t call = plugin_defer();
      say(plugin_answer(call, "1"));
      say(plugin_answer(call, "2") || plugin_answer_error(call, "3") || plugin_answer(0, "4"));
    }
    event_handler(throws) { auto call = plugin::defer(); throw std::runtime_error("boom"); }
    event_handler(both) { kept = plugin::defer(); plugin::result("1"); }
    event_handler(never) { id = plugin_defer(); }
    event_handler(late) { say(plugin_answer(id, "1")); }
    event_handler(asks) {
      plugin::call_async(payload, "[2, 3]", [noisy = std::make_unique<Noisy>()](auto json, auto error) {
        plugin::info(json ? json : error);
      });
    }
    event_handler(refused) {
      say(plugin::call_async("f", "{", [noisy = std::make_unique<Noisy>()](auto, auto error) {
        plugin::info(error);
      }));
    }
    event_handler(reply_throws) { plugin::collect_async("none", "[]", [](auto, auto) { throw 7; }); }
    event_handler(lingers) {
      threads.emplace_back([call = plugin::defer()]() mutable {
        std::promise<void> promise;
        auto future = promise.get_future();
        plugin::call_async("stuck", "[]", [promise = std::move(promise)](auto, auto) mutable {
          promise.set_value();
        });
        plugin::info("waiting");
        future.wait();
        say(call.answer("1") || plugin::call_async("stuck", "[]", [](auto, auto) {}));
      });
    }
    api int Add(int a, int b) { return a + b; }`,
  init: `
    plugin::provide("works", works); plugin::provide("twice", twice); plugin::provide("both", both);
    plugin::provide("never", never); plugin::provide("lingers", lingers); plugin::hook("throws", throws);
    plugin::on("late", late); plugin::on("asks", asks); plugin::on("refused", refused);
    plugin::on("reply_throws", reply_throws);
    plugin::on("times", [](auto, auto text) { plugin::timer(text, [](auto, auto) { plugin::info("ring"); }); });`,
  shutdown: "for (auto& thread : threads) thread.join();",
});

const filesWith = (isolation) => ({
  "plugins.ini": `[PLUGINS]\nS = s.js\nN = n\n[N]\nisolation = ${isolation}\ndeadline = 1s
    [N.functions]\nadd = int Add(int, int)`,
  "plugins/n.cpp": SOURCE,
  "plugins/s.js": 'import api from "api"; api.provide("stuck", async () => new Promise(() => {}));',
});
const failure = (text) => ({ error: expect.stringContaining(text) });

describe.each(["none", "process"])("with isolation = %s", (isolation) => {
  const run = shareHost(filesWith(isolation));

  test.each([
    ["JSON", 1, { value: { n: 1 } }],
    ["text", 2, { value: "[text]" }],
    ["bytes", 3, { value: Uint8Array.of(0, 255) }],
    ["an error", 4, failure('"works" of N failed for test: no luck')],
    ["an error if it drops the call", 5, failure("it dropped the call without an answer")],
  ])("a thread answers with %s", async (_, how, outcome) => {
    const outcomes = run.askAsync("call", "works", how);
    await expect.poll(() => outcomes, { interval: 5 }).toEqual([outcome]);
    expect(run.errors()).toEqual([]);
  });

  test("only the first answer counts", () => {
    const outcomes = run.askAsync("call", "twice");
    expect([outcomes, run.said(), run.errors()]).toEqual([[{ value: 1 }], ["true", "false"], []]);
  });

  test("an answer after the deadline is harmless", () => {
    const outcomes = run.askAsync("call", "never");
    run.clock.advance(1000);
    run.send("late");
    expect([outcomes, run.said(), run.errors()]).toEqual([[failure("deadline")], ["false"], []]);
  });

  test("an exception in a hook is the filter's error, also once the answer is put off", () => {
    expect(run.askAsync("filter", "throws", 1)).toEqual([failure("std::runtime_error: boom")]);
    expect(run.errors()).toEqual([]);
  });

  test("a result beside an answer that is put off is an error", () => {
    expect(run.askAsync("call", "both")).toEqual([failure("has a result too")]);
  });

  test("a closure runs once and is freed, and [Name.functions] serve call_async", () => {
    run.send("asks", "N.add");
    run.send("asks", "absent");
    expect(run.said()).toEqual(["5", "freed", expect.stringContaining("no plugin"), "freed"]);
  });

  test("so it does if the call is refused", () => {
    run.send("refused");
    expect([run.said(), run.errors()]).toEqual([
      ["the host has refused the call", "freed", "false"],
      [expect.stringContaining("call_async: the arguments must be a JSON array")],
    ]);
  });

  test("an exception in a closure is logged", () => {
    run.send("reply_throws");
    expect(run.errors()).toEqual([expect.stringMatching(/"reply_throws" failed: it threw int/)]);
  });

  test("a timer takes a duration", () => {
    run.send("times", "1.5s");
    run.send("times", "soon");
    run.clock.advance(1499);
    expect([run.said(), run.errors()]).toEqual([[], [expect.stringContaining('not "soon"')]]);
    run.clock.advance(1);
    expect(run.said()).toEqual(["ring"]);
  });

  test("unloading frees closures, and joins a thread that waits for one and then answers", async () => {
    run.send("asks", "stuck");
    const outcomes = run.askAsync("call", "lingers");
    await expect.poll(run.said, { interval: 5 }).toEqual(["waiting"]);
    run.unload("N");
    await expect.poll(run.said, { interval: 5 }).toEqual(["waiting", "freed", "false"]);
    await expect.poll(() => outcomes, { interval: 5 }).toEqual([failure("it was unloaded")]);
    expect(run.errors()).toEqual([]);
  });
});

test("a plugin that fails to start has its contexts dropped", () => {
  const source = cPlugin({
    top: `
      #include <stdlib.h>
      static void reply(void* context, const char* json, const char* error) { (void)context, (void)json, (void)error; abort(); }
      static void drop(void* file) { remove((const char*)file); }`,
    init: `plugin_collect_async("h", "[]", reply, (void*)plugin_config("file", ""), drop); return false;`,
  });
  const file = path.join(makeFolder({ context: "" }), "context");
  const run = startHost({
    "plugins.ini": `[PLUGINS]\nN = n\n[N.config]\nfile = ${file}`,
    "plugins/n.c": source,
  });
  expect([run.state("N"), fs.existsSync(file)]).toEqual(["failed", false]);
});
