// Hooks, waiting, bytes and the network on Windows.
import { expect, test } from "vitest";
import { serve } from "../net/support.ts";
import { cPlugin } from "../support/native.ts";
import { launch } from "./support/command.ts";

test("a filter waits for each engine, with bytes from a file, the network and the store", async () => {
  const server = await serve((_, response) => response.end(Buffer.from([0, 255])));
  const native = cPlugin({
    top: `static uint64_t call;
      event_handler(answer) { plugin_info("answers"); plugin_answer(call, "null"); }
      event_handler(step) { call = plugin_defer(); plugin_timer_text("5ms", answer, false); }`,
    init: 'plugin_hook("h", step);',
  });
  const lua = `api.hook("h", api.async(function(list)
    api.sleep(1)
    table.insert(list, api.bytes(api.http({ url = "${server.url}" }).body))
    return list
  end))`;
  const running = launch({
    "plugins.ini": `[HOST]\nnet = ${server.place}\nstore = state.db
      [PLUGINS]\nIn = in\nOut = out\n[Out]\nisolation = process\n[wasm]\nengine = wasmoon`,
    "plugins/in.c": native,
    "plugins/out.c": native,
    "plugins/lua/fen.lua": lua,
    "plugins/lua/wasm.lua": lua,
    "plugins/js/a/data/one.bin": Buffer.from([1]),
    "plugins/js/a/index.js": `
      const id = api.schedule("* * * * * *", async () => {
        api.cancel(id);
        const first = [api.resource("data\\\\one.bin", true), await (await fetch("${server.url}")).bytes()];
        api.store("all", await api.filterAsync("h", first));
        api.info("got", api.load("all").join(" "), "for", api.caller());
      });`,
  });
  await running.until("got");
  const run = await running.quit();
  expect([run.said(), run.errors(), run.status]).toEqual([
    ["answers", "answers", "got 1 0,255 0,255 0,255 for host"],
    [],
    0,
  ]);
});
