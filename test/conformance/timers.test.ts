import { expect, test } from "vitest";
import { ENGINES, SCRIPT_ENGINES } from "./engines.ts";
import { api, eventName, fn, options, payload, remember, remembered, show } from "./program.ts";
import { onEach } from "./suite.ts";

onEach(ENGINES, ({ start }) => {
  test("a timer fires once, on time, with its name and an empty payload", () => {
    const run = start({
      a: { ring: [show(eventName), show(payload)], main: [show(api.timer(50, fn.ring))] },
    });
    run.clock.advance(49);
    expect(run.said()).toEqual(["1"]);
    run.clock.advance(1000);
    expect(run.said()).toEqual(["1", "timer", ""]);
  });

  test("a repeating timer keeps to its schedule, by the clock that now() reads", () => {
    const run = start({ a: { ring: [show(api.now())], main: [api.timer(30, fn.ring, true)] } });
    const begin = run.clock.now();
    run.clock.advance(100);
    expect(run.said()).toEqual([30, 60, 90].map((offset) => String(begin + offset)));
  });

  test("cancel stops a timer once, from its own handler too", () => {
    const run = start({
      a: {
        ring: [show(api.cancel(remembered)), show(api.cancel(remembered))],
        main: [remember(api.timer(10, fn.ring, true))],
      },
    });
    run.clock.advance(100);
    expect(run.said()).toEqual(["true", "false"]);
  });

  test("a plugin cancels only its own timers", () => {
    const run = start({
      a: { ring: [show("rang")], main: [show(api.timer(10, fn.ring))] },
      b: { main: [show(api.cancel(1))] },
    });
    run.clock.advance(10);
    expect(run.said()).toEqual(["1", "false", "rang"]);
  });

  test("off leaves a timer of the same function, and a timer's end leaves its subscription", () => {
    const run = start({
      a: {
        ring: [show(eventName)],
        main: [
          api.timer(10, fn.ring),
          api.on("x", fn.ring),
          api.off(fn.ring),
          api.on("y", fn.ring),
        ],
      },
    });
    run.clock.advance(10);
    run.send("y");
    expect(run.said()).toEqual(["timer", "y"]);
  });
});

onEach(SCRIPT_ENGINES, ({ start }) => {
  test("repeat may be given as an option", () => {
    const run = start({
      a: { ring: [show("rang")], main: [api.timer(10, fn.ring, options({ repeat: true }))] },
    });
    run.clock.advance(25);
    expect(run.said()).toEqual(["rang", "rang"]);
  });
});
