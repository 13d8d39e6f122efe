import { describe, expect, test } from "vitest";
import { toValue } from "../../../src/base/values.ts";
import { plain } from "../../support/host.ts";
import { cPlugin } from "../../support/native.ts";
import { shareHost } from "./shared-host.ts";

const SOURCE = cPlugin({
  top: String.raw`
    static std::string copy;
    static plugin::Deferred pending;
    static void show(std::optional<std::string_view> bytes) {
      std::string text = bytes ? "bytes" : "none";
      for (unsigned char each : bytes.value_or("")) text += " " + std::to_string(each);
      plugin::info(text);
    }
    static std::string first(std::string args) { return args.substr(1, args.size() - 2); }
    event_handler(shows) { plugin::info(payload); show(plugin::payload_bytes()); }
    event_handler(loads) { plugin::info(plugin::load("k")); show(plugin::load_bytes("k")); }
    event_handler(second) {
      show(plugin::argument_bytes(0));
      plugin::result_bytes(plugin::argument_bytes(1).value());
    }
    event_handler(passes) {
      const std::string args = "[\"AP8=\"," + plugin::bytes_json(*plugin::payload_bytes()) + "]";
      plugin::call("second", args);
      show(plugin::call_bytes());
      plugin::call_async("second", args, [](auto, auto) { show(plugin::payload_bytes()); });
    }`,
  init: `
    plugin::on("shows", shows); plugin::on("loads", loads); plugin::on("passes", passes);
    plugin::provide("second", second);
    plugin::hook("same", [](auto, auto args) { plugin::result(first(args)); });
    plugin::hook("edit", [](auto, auto) { plugin::result(plugin::load("edit")); });
    plugin::hook("later", [](auto, auto args) { copy = first(args); pending = plugin::defer(); });
    plugin::on("answer", [](auto, auto) { pending.answer(copy); });
    plugin::on("keep", [](auto, auto payload) { copy = payload; });
    plugin::on("wrap", [](auto, auto) { plugin::store_data("out", "{\\"kept\\":" + copy + "}"); });
    plugin::on("move", [](auto, auto) { plugin::store_data("out", plugin::load("k")); });
    plugin::on("store", [](auto, auto json) { plugin::store_data("out", json); });`,
});
const BYTES = Uint8Array.of(0, 255, 65);
const NONE = new Uint8Array();

describe.each(["none", "process"])("with isolation = %s", (isolation) => {
  const run = shareHost({
    "plugins.ini": `[PLUGINS]\nN = n\n[N]\nisolation = ${isolation}`,
    "plugins/n.cpp": SOURCE,
  });
  const out = () => plain(run.host.store.get("out"));
  const edit = (value, json) => (
    run.host.store.set("edit", json),
    run.ask("filter", "edit", value)
  );

  test.each([
    [BYTES, "AP9B", "bytes 0 255 65"],
    [NONE, "", "bytes"],
    ["AP9B", "AP9B", "none"],
    [{ a: BYTES }, '{"a":"AP9B"}', "none"],
  ])("the payload or stored value %o is the text %j and %s", (value, ...seen) => {
    run.send("shows", toValue(value));
    run.host.store.set("k", toValue(value));
    run.send("loads");
    expect(run.said()).toEqual([...seen, ...seen]);
  });

  test.each([0, 1, 2, 3, 4])("%i bytes pass as an argument and come back as a result", (length) => {
    const bytes = Uint8Array.from({ length }, (_, index) => 250 + index);
    run.send("passes", toValue(bytes));
    const shown = ["bytes", ...bytes].join(" ");
    expect([run.said(), run.errors()]).toEqual([["none", shown, "none", shown], []]);
  });

  test.each([[BYTES], [NONE], [""], ["AP9B"], [[BYTES, "AP9B", NONE, ""]], [{ a: { b: NONE } }]])(
    "%o stays as it is through a filter, a late answer and the store",
    (value) => {
      expect(run.ask("filter", "same", value)).toEqual(value);
      const outcomes = run.askAsync("filter", "later", value);
      run.ask("filter", "same", ["AP9B", ""]);
      run.send("answer");
      expect(outcomes).toEqual([{ value }]);
      run.host.store.set("k", toValue([value]));
      run.send("move");
      expect(out()).toEqual([value]);
    },
  );

  test("bytes stay in a copy that is wrapped in other data later on", () => {
    run.send("keep", toValue({ image: BYTES }));
    run.send("wrap");
    expect(out()).toEqual({ kept: { image: BYTES } });
  });

  test("empty text of the plugin's own stays text after it has had empty bytes", () => {
    run.ask("filter", "same", NONE);
    run.send("store", '[""]');
    expect(out()).toEqual([""]);
  });

  test.each([
    ['{"n": 2, "id": "AP9B", "file": "AP9B"}', { n: 2, id: "AP9B", file: BYTES }],
    ['{"file": b"AQ==", "copy": b"AP9B"}', { file: Uint8Array.of(1), copy: BYTES }],
    ['{"file": t"AP9B", "b": "b\\"x\\""}', { file: "AP9B", b: 'b"x"' }],
    ['{"file": "is gone"}', { file: "is gone" }],
  ])("a filter edits data with bytes into %s", (json, result) => {
    expect(edit({ n: 1, id: "AP9B", file: BYTES }, json)).toEqual(result);
  });

  test.each([
    ['{"moved": "AP9B"}', '"AP9B" in "moved", which could be bytes or text'],
    ['{"file": "AQID"}', '"AQID" in "file", which could be bytes or text'],
    ['{"file": b"A!"}', 'b"A!", which is not base64'],
    ['{b"AP9B": 1}', "not JSON"],
  ])("the edit %s is the filter's error", (json, message) => {
    expect(() => edit({ file: BYTES }, json)).toThrow(message);
  });
});
