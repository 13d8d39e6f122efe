import { expect, test } from "vitest";
import { ENGINES } from "./engines.ts";
import { api, show } from "./program.ts";
import { onEach } from "./suite.ts";

onEach(ENGINES, ({ start }) => {
  test("a value can be stored, replaced and removed", () => {
    const run = start({
      a: {
        main: [
          show(api.load("k")),
          show(api.has("k")),
          api.store("k", "one"),
          show(api.load("k")),
          api.store("k", ""),
          show(api.load("k")),
          show(api.has("k")),
          show(api.remove("k")),
          show(api.remove("k")),
          show(api.load("k")),
        ],
      },
    });
    expect(run.said()).toEqual(["null", "false", "one", "", "true", "true", "false", "null"]);
  });

  test("keys are sorted, and may be narrowed by a prefix", () => {
    const stores = ["b.2", "a", "b.1", "__proto__"].map((key) => api.store(key, "v"));
    const run = start({
      a: { main: [...stores, show(api.keys()), show(api.keys("b.")), show(api.keys("z"))] },
    });
    expect(run.said()).toEqual(["__proto__,a,b.1,b.2", "b.1,b.2", ""]);
  });

  test("a value outlives the plugin that stored it, and text like JSON stays text", () => {
    const run = start({ a: { main: [api.store("k", '{"n": [1.0]}')] } });
    run.unload("a");
    expect(run.host.store.get("k")).toBe('{"n": [1.0]}');
  });
});
