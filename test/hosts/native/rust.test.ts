import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { toValue } from "../../../src/base/values.ts";
import { launch, plugbus } from "../../support/command.ts";
import { makeFolder } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";

async function builtFolder(source, files = {}) {
  const folder = makeFolder({
    "plugins.ini": "[PLUGINS]\nR = r",
    "plugins/r.rs": source,
    ...files,
  });
  expect(await plugbus(["build", "plugins/r.rs"], { cwd: folder }).ended).toMatchObject({
    status: 0,
    stderr: "",
  });
  return folder;
}

const EVERY_OPERATION = String.raw`
#![forbid(unsafe_code)]
use plugbus::*;
use std::sync::atomic::{AtomicU32, Ordering};

plugin!("Rusty", "1.2", start);

struct Noisy(&'static str);
impl Drop for Noisy {
    fn drop(&mut self) { info(format!("dropped {}", self.0)); }
}

fn start() -> Result<()> {
    let count = AtomicU32::new(0);
    let noisy = Noisy("handler");
    let handler = on("chat.*", move |name, payload| {
        let _keep = &noisy;
        info(format!("{name} {payload:?} {}", count.fetch_add(1, Ordering::Relaxed)));
    });
    on_with("chat.a", Options { priority: Some(FIRST), once: true }, |_, _| stop());
    let sent = [send("chat.a", "stopped"), send("chat.a", "[1]"), send("chat.b", Value::from_json("[1]"))];
    info(format!("{sent:?} {} {}", off(handler), off(handler)));

    store("k.text", "é");
    store("k.number", 2.5);
    info(format!("{:?} {:?} {:?} {:?}", load("k.text"), load("k.number"), load("none"), keys("k.")));
    info(format!("{} {} {}", remove("k.text"), has("k.text"), config("word").unwrap_or_default()));

    provide("reverse", |args| Ok(Value::from(&args.iter().rev().cloned().collect::<Vec<_>>()[..])));
    provide("refuse", |_| -> Result<()> { Err("no thanks".into()) });
    provide("panic", |args| Ok(args[9].clone()));
    info(format!("{} {}", dependency("_lib.lua", false), dependency("absent", true)));
    info(call("echo", &["a\"\n🌍".into()])?);
    info(format!("{} {}", load_plugin("_extra.lua"), unload_plugin("_extra.lua")));

    let (began, noisy) = (now(), Noisy("timer"));
    timer(10, move || { let _keep = &noisy; info(now() - began) }, false);
    cancel(timer(5, || error("cancelled"), true));
    on("boom", |_, _| panic!("in a handler"));
    on_unload(|| warn("bye"));
    Ok(())
}`;

const HOOKS_AND_BYTES = String.raw`
#![forbid(unsafe_code)]
use plugbus::*;

plugin!("R", "1", start);

struct Noisy;
impl Drop for Noisy {
    fn drop(&mut self) { info("freed"); }
}

fn start() -> Result<()> {
    on_ready(|| info("ready"));
    hook("h", |args| Ok(format!("{} {}", args[0], caller().ok_or("nobody")?)));
    hook_with("h", FIRST, |args| Ok(format!("{}{}", args[0], args[1])));
    off(hook("h", |_| Ok("removed")));
    hook("same", |args| Ok(args[0].clone()));
    hook("panics", |_| -> Result<()> { let _call = defer(); panic!("boom") });
    provide("reverse", |args| {
        Ok(args[0].to_bytes().ok_or("no bytes")?.into_iter().rev().collect::<Vec<u8>>())
    });
    provide("base64", |args| Ok(args[0].as_str().to_owned()));
    provide("later", |args| {
        let (call, value) = (defer()?, args[0].clone());
        std::thread::spawn(move || match value {
            Value::Text(text) if text == "fail" => { call.answer_error("no luck"); }
            Value::Text(_) => {}
            Value::Data(_) => { call.answer(value); }
        });
        Ok(())
    });
    provide("stuck", |_| Ok(std::mem::forget(defer()?)));
    on("plain", |_, _| {
        info(filter("h", "a", &["b".into()]).unwrap());
        info(collect("h", &[1.into(), 2.into()]).unwrap());
    });
    on("bytes", |_, payload| {
        store("k", payload);
        let reversed = call("reverse", &[load("k").unwrap()]).unwrap();
        filter_async("same", reversed, &[], |result| { send("out", result.unwrap()); });
    });
    on("ask", |_, name| {
        let noisy = Noisy;
        call_async(name.as_str(), &[], move |result| { let _keep = noisy; info(result.unwrap_err()) });
        collect_async("none", &[], |result| info(result.unwrap()));
    });
    timer_text("2s", || info("timer"), false);
    schedule("1 * * * * *", || info("schedule"), Some("UTC"));
    Ok(())
}`;

describe.runIf(spawnSync("rustc", ["--version"]).status === 0)("a Rust plugin", () => {
  test.each(["none", "process"])(
    "has every operation, and no panic gets out, with isolation = %s",
    async (isolation) => {
      const folder = await builtFolder(EVERY_OPERATION, {
        "plugins.ini": `[PLUGINS]\nR = r\n[R]\nisolation = ${isolation}\n[R.config]\nword = hi`,
        "plugins/_lib.lua": 'api.provide("echo", function(text) return text .. "\\1" end)',
        "plugins/_extra.lua": "",
      });
      const run = startHost({}, { folder });
      const call = (name, ...args) => run.host.functions.call("test", name, args.map(toValue));
      expect(call("reverse", 'a,"]\\', [1, { b: "," }], null).parse()).toEqual([
        null,
        [1, { b: "," }],
        'a,"]\\',
      ]);
      expect(() => call("refuse")).toThrow('"refuse" of R failed for test: no thanks');
      expect(() => call("panic")).toThrow(/panicked at plugins\/r.rs:\d+.*index out of bounds/);
      expect(run.host.roster.find("R").manifest).toEqual({ name: "Rusty", version: "1.2" });
      run.clock.advance(20);
      run.send("boom");
      run.unload("R");
      expect(run.errors()).toEqual([]);
      expect(run.said()).toEqual([
        'chat.a Text("[1]") 0',
        'chat.b Data("[1]") 1',
        "dropped handler",
        "[false, true, true] true false",
        'Some(Text("é")) Some(Data("2.5")) None ["k.number", "k.text"]',
        "true false hi",
        "true false",
        'a"\n🌍\x01',
        "true true",
        "10",
        "dropped timer",
        expect.stringMatching(/^panicked at plugins\/r.rs:\d+:\d+: in a handler$/),
        "bye",
      ]);
    },
  );

  test.each(["none", "process"])(
    "has hooks, waits and bytes, with isolation = %s",
    async (isolation) => {
      const folder = await builtFolder(HOOKS_AND_BYTES, {
        "plugins.ini": `[PLUGINS]\nR = r\n[R]\nisolation = ${isolation}`,
      });
      const run = startHost({}, { folder });
      const heard = run.listen("out");
      const samples = [0, 1, 2, 3, 256].map((length) =>
        Uint8Array.from({ length }, (_, n) => 255 - n),
      );
      for (const bytes of samples) run.send("bytes", toValue(bytes));
      expect(heard).toEqual(samples.map((bytes) => ["out", bytes.toReversed()]));
      for (const value of [samples[3], "//79", { a: [samples[3], "//79"] }]) {
        expect(run.ask("filter", "same", value, samples[3])).toEqual(value);
      }
      expect(run.ask("call", "base64", samples[3])).toBe("//79");

      const failure = (pattern) => [{ error: expect.stringMatching(pattern) }];
      expect(run.askAsync("filter", "panics", 1)).toEqual(failure(/r.rs:\d+:\d+: boom/));
      expect(() => run.ask("call", "later", 1)).toThrow("use call_async");
      const values = [samples[2], { a: samples[2] }];
      const outcomes = [...values, "fail", "drop"].map((each) =>
        run.askAsync("call", "later", each),
      );
      await expect
        .poll(() => outcomes, { interval: 5 })
        .toEqual([
          ...values.map((value) => [{ value }]),
          failure(/no luck/),
          failure(/dropped the call/),
        ]);

      run.clock.advance(2000);
      run.send("plain");
      run.send("ask", "absent");
      run.send("ask", "stuck");
      run.unload("R");
      expect([run.said(), run.errors()]).toEqual([
        [
          ...["ready", "schedule", "timer", "ab R"],
          '[{"plugin":"R","value":"12"},{"plugin":"R","value":"1 R"}]',
          ...[expect.stringContaining('no plugin provides "absent"'), "freed", "[]", "[]", "freed"],
        ],
        [],
      ]);
    },
  );

  test("fails to load if its start panics", async () => {
    const source =
      'plugbus::plugin!("R", "1", start);\nfn start() -> plugbus::Result<()> { panic!("early") }';
    const run = startHost({}, { folder: await builtFolder(source) });
    expect([run.state("R"), run.said()]).toEqual([
      "failed",
      [expect.stringMatching(/r.rs:2:\d+: early/)],
    ]);
  });

  test("can use the host from a thread that its stop joins, across a reload", async () => {
    const source = `
      use std::sync::{atomic::{AtomicBool, Ordering::SeqCst}, Mutex};
      static STOPPING: AtomicBool = AtomicBool::new(false);
      static WORKER: Mutex<Option<std::thread::JoinHandle<()>>> = Mutex::new(None);
      plugbus::plugin!("R", "1", start, stop);
      fn start() -> plugbus::Result<()> {
          *WORKER.lock()? = Some(std::thread::spawn(|| {
              plugbus::store("runs", plugbus::load("runs").and_then(|n| n.as_f64()).unwrap_or(0.0) + 1.0);
              plugbus::info(format!("run {:?}", plugbus::load("runs")));
              while !STOPPING.load(SeqCst) { plugbus::keys(""); }
          }));
          Ok(())
      }
      fn stop() {
          STOPPING.store(true, SeqCst);
          plugbus::info(WORKER.lock().unwrap().take().unwrap().join().is_ok());
      }`;
    const running = launch({}, { folder: await builtFolder(source) });
    await running.until('run Some(Data("1"))');
    running.type("reload R");
    await running.until('run Some(Data("2"))');
    const run = await running.quit();
    expect([run.status, run.errors(), run.said().filter((line) => line === "true")]).toEqual([
      0,
      [],
      ["true", "true"],
    ]);
  });
});
