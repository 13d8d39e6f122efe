import { expect, test } from "vitest";
import { ENGINES, SCRIPT_ENGINES } from "./engines.ts";
import { api, eventName, fn, options, payload, show, verbatim } from "./program.ts";
import { onEach } from "./suite.ts";

const says = (...words) => Object.fromEntries(words.map((word) => [word, [show(word)]]));

onEach(ENGINES, ({ start }) => {
  test("handlers run by priority, then in order of subscription, wildcards among them", () => {
    const at = (priority) => options({ priority });
    const run = start({
      a: {
        ...says("later", "plain", "wild", "first", "earliest"),
        main: [
          api.on("x", fn.later, at(2)),
          api.on("x*", fn.wild),
          api.on("x", fn.plain),
          api.on("x", fn.first, at(0)),
          api.on("x", fn.earliest, at(-5)),
        ],
      },
    });
    run.send("x");
    expect(run.said()).toEqual(["earliest", "first", "wild", "plain", "later"]);
  });

  test("the option priority is the default for a plugin's handlers", () => {
    const run = start(
      {
        a: { ...says("a"), main: [api.on("x", fn.a)] },
        b: {
          ...says("b", "own"),
          main: [api.on("x", fn.own, options({ priority: 5 })), api.on("x", fn.b)],
        },
      },
      "[b]\npriority = first",
    );
    run.send("x");
    expect(run.said()).toEqual(["b", "a", "own"]);
  });

  test("a once handler runs once, even if it sends its event again", () => {
    const run = start({
      a: {
        single: [show(payload), api.send("x", "inner"), show(api.off(fn.single))],
        main: [api.on("x", fn.single, options({ once: true }))],
      },
    });
    run.send("x", "outer");
    run.send("x", "again");
    expect([run.said(), run.listened()]).toEqual([["outer", "false"], []]);
  });

  test("a trailing * matches any rest, and off takes the pattern", () => {
    const run = start({
      a: {
        heard: [show(eventName)],
        leave: [show(api.off("chat.join", fn.heard)), show(api.off("chat.*", fn.heard))],
        main: [api.on("chat.*", fn.heard), api.on("a*b", fn.heard), api.on("leave", fn.leave)],
      },
    });
    for (const event of [
      "chat.join",
      "chat.",
      "chat",
      "chat.a.b",
      "axb",
      "a*b",
      "leave",
      "chat.join",
    ]) {
      run.send(event);
    }
    expect(run.said()).toEqual(["chat.join", "chat.", "chat.a.b", "a*b", "false", "true"]);
  });

  test("* alone matches all, the host's events too", () => {
    const run = start({ a: { heard: [show(eventName)], main: [api.on("*", fn.heard)] } });
    run.clock.advance(16);
    expect(run.said()).toEqual(["pluginLoaded", "ready", "tick"]);
  });

  test("stop skips the rest of this event only, and its send is false", () => {
    const run = start({
      a: {
        ...says("skipped", "second"),
        halt: [api.stop(), show(api.send("other")), show("halt ends")],
        outer: [show(api.send("x"))],
        main: [
          api.on("x", fn.halt),
          api.on("x", fn.skipped),
          api.on("go", fn.outer),
          api.on("go", fn.second),
          api.on("other", fn.second),
        ],
      },
    });
    expect(run.send("go")).toBe(true);
    expect(run.said()).toEqual(["second", "true", "halt ends", "false", "second"]);
  });

  test("stop outside a handler of an event is an error", () => {
    const run = start({ a: { ring: [api.stop()], main: [api.timer(1, fn.ring)] } });
    run.clock.advance(1);
    expect(run.errors()).toEqual([expect.stringContaining("stop: it works only while a handler")]);
  });

  test("config has the text of the plugin's own section, or the default", () => {
    const main = [
      show(api.config("Greeting")),
      show(api.config("empty", "d")),
      show(api.config("none", "d")),
    ];
    const run = start({ a: { main }, b: { main } }, "[A.Config]\ngreeting = Hello there\nempty =");
    expect([run.said("a"), run.said("b")]).toEqual([
      ["Hello there", "", "d"],
      ["null", "d", "d"],
    ]);
  });
});

onEach(SCRIPT_ENGINES, ({ engine, start }) => {
  test("the priorities have names, and options may be given in order", () => {
    const run = start({
      a: {
        ...says("later", "usual", "first"),
        main: [
          api.on("x", fn.later, verbatim("api.LATER")),
          api.on("x", fn.usual, verbatim("api.DEFAULT")),
          api.on("x", fn.first, verbatim("api.FIRST"), true),
        ],
      },
    });
    run.send("x");
    run.send("x");
    expect(run.said()).toEqual(["first", "usual", "later", "usual", "later"]);
  });

  test("a priority that is no integer is an error", () => {
    const run = start({
      a: { ...says("h"), main: [api.on("x", fn.h, options({ priority: 0.5 }))] },
    });
    const message = engine.typed ? "no suitable method" : "the priority must be an integer";
    expect(run.errors()).toEqual([expect.stringContaining(message)]);
  });
});
