import { describe, expect, test } from "vitest";
import { ENGINES, SCRIPT_ENGINES } from "./engines.ts";
import {
  answerAfter,
  api,
  data,
  eventName,
  failure,
  fn,
  payload,
  raise,
  result,
  sendOutcome,
  show,
  waitFor,
} from "./program.ts";
import { onEach, RING, shareMixed } from "./suite.ts";

const SLOW = {
  asyncAnswers: [answerAfter(10, result(data({ n: [1] })))],
  asyncFails: [answerAfter(10, failure("boom"))],
  plain: [result("plain")],
  main: [
    api.provide("f", fn.asyncAnswers),
    api.provide("bad", fn.asyncFails),
    api.provide("plain", fn.plain),
    ...[fn.asyncAnswers, fn.asyncFails, fn.plain].map((each) => api.hook("all", each)),
    ...[fn.asyncAnswers, fn.asyncAnswers, fn.plain].map((each) => api.hook("chain", each)),
  ],
};

describe.each(RING)("$from.name waits for $to.name", ({ from, to }) => {
  const asks = {
    asyncCalls: api.call_async("f", 1, 2),
    asyncCallsPlain: api.call_async("plain", 1, 2),
    asyncCallsBad: api.call_async("bad", 1, 2),
    asyncCallsNobody: api.call_async("g", 1, 2),
    asyncFilters: api.filter_async("chain", 1, 2),
    asyncFiltersBad: api.filter_async("all", 1, 2),
    asyncCollects: api.collect_async("all", 1, 2),
  };
  const user = {
    ...Object.fromEntries(
      Object.entries(asks).map(([name, ask]) => [name, [sendOutcome(ask, show(api.caller()))]]),
    ),
    main: Object.keys(asks).map((name) => api.on(name, fn[name])),
  };
  const run = shareMixed({ maker: [to, SLOW], user: [from, user] });
  /** The one outcome, which must come after exactly that long. */
  const outcomeOf = (event, ms) => {
    const heard = run.listen("result", "error");
    run.send(event);
    if (ms > 0) {
      run.clock.advance(ms - 1);
      expect(heard).toEqual([]);
      run.clock.advance(1);
    }
    expect([heard.length, run.said(), run.errors()]).toEqual([1, ["test"], []]);
    return heard[0];
  };
  const error = (pattern) => ["error", expect.stringMatching(pattern)];

  test("an async function gives its result", () => {
    expect(outcomeOf("asyncCalls", 10)).toEqual(["result", { n: [1] }]);
  });

  test("a plain function takes no time", () => {
    expect(outcomeOf("asyncCallsPlain", 0)).toEqual(["result", "plain"]);
  });

  test("an error names both plugins", () => {
    expect(outcomeOf("asyncCallsBad", 10)).toEqual(error(/"bad" of maker failed for user: .*boom/));
  });

  test("a function that nobody provides is an error", () => {
    expect(outcomeOf("asyncCallsNobody", 0)).toEqual(error(/call_async: no plugin provides "g"/));
  });

  test("a filter's functions wait for each other", () => {
    expect(outcomeOf("asyncFilters", 20)).toEqual(["result", "plain"]);
  });

  test("a filter ends at its first error", () => {
    expect(outcomeOf("asyncFiltersBad", 20)).toEqual(error(/filter_async: "all" of maker .*boom/));
  });

  test("a collect's functions run side by side, and are listed in their order", () => {
    expect(outcomeOf("asyncCollects", 10)).toEqual([
      "result",
      [
        { plugin: "maker", value: { n: [1] } },
        { plugin: "maker", error: expect.stringContaining("boom") },
        { plugin: "maker", value: "plain" },
      ],
    ]);
  });

  test("a caller that is unloaded hears no more, and nothing is left", () => {
    const heard = run.listen("result", "error");
    run.send("asyncFilters");
    run.unload("user");
    run.clock.advance(10);
    expect([heard, run.errors(), run.clock.alarms.size]).toEqual([[], [], 0]);
  });
});

describe.each(ENGINES)("$name", (engine) => {
  const never = { asyncNever: [answerAfter(100, result("late"))] };
  const run = shareMixed(
    {
      a: [
        engine,
        {
          ...SLOW,
          ...never,
          beat: [show(api.now())],
          schedules: [api.schedule("0 7 * * *", fn.beat, "Europe/Berlin")],
          cancels: [show(api.cancel(api.schedule("* * * * * *", fn.beat, "UTC")))],
          main: [
            ...SLOW.main,
            api.provide("never", fn.asyncNever),
            api.on("schedules", fn.schedules),
            api.on("cancels", fn.cancels),
          ],
        },
      ],
    },
    "[HOST]\ndeadline = 50ms",
  );

  test.each([
    ["call", "f"],
    ["filter", "all"],
    ["collect", "all"],
  ])("a plain %s that meets an async function says what to use", (operation, name) => {
    expect(() => run.ask(operation, name, 1, 2)).toThrow(`of a is async; use ${operation}_async`);
    expect([run.errors(), run.clock.alarms.size]).toEqual([[], 0]);
  });

  test("a call ends at the deadline, once", () => {
    const outcomes = run.askAsync("call", "never", 1, 2);
    run.clock.advance(49);
    expect(outcomes).toEqual([]);
    run.clock.advance(100);
    expect([outcomes, run.errors(), run.clock.alarms.size]).toEqual([
      [{ error: expect.stringContaining("did not answer within 50ms (the option deadline)") }],
      [],
      0,
    ]);
  });

  test("a schedule can be cancelled", () => {
    run.send("cancels");
    expect([run.said(), run.clock.alarms.size]).toEqual([["true"], 0]);
  });

  test("a schedule runs at its times", () => {
    run.send("schedules");
    run.clock.advance(48 * 3_600_000);
    const times = run.said().map((time) => new Date(Number(time)).toISOString());
    expect(times).toEqual(["2027-01-16T06:00:00.000Z", "2027-01-17T06:00:00.000Z"]);
  });

  test("a call ends when its provider is unloaded, and so does the schedule", () => {
    const outcomes = run.askAsync("call", "f", 1, 2);
    run.unload("a");
    expect([outcomes, run.errors(), run.clock.alarms.size]).toEqual([
      [{ error: expect.stringMatching(/"f" of a failed .* it was unloaded/) }],
      [],
      0,
    ]);
  });
});

describe.each(SCRIPT_ENGINES)("$name", (engine) => {
  const run = shareMixed({
    a: [
      engine,
      {
        asyncSleeps: [waitFor(api.sleep("5m")), show(api.caller())],
        asyncWaits: [api.send("result", data([])), sendOutcome(api.wait("door.*", "1s"))],
        asyncWaitsLong: [sendOutcome(api.wait("door.*"))],
        asyncStops: [waitFor(api.sleep(1)), api.stop(), result(eventName)],
        asyncWho: [waitFor(api.sleep(payload)), result(api.caller())],
        next: [result("next")],
        rings: [show("ring")],
        times: [api.timer("1.5s", fn.rings)],
        main: [
          ...["asyncSleeps", "asyncWaits", "asyncWaitsLong", "asyncStops", "times"].map((name) =>
            api.on(name, fn[name]),
          ),
          ...[fn.asyncStops, fn.next].map((each) => api.hook("stops", each)),
          api.provide("who", fn.asyncWho),
        ],
      },
    ],
  });

  test("sleep takes a duration, and each handler still knows its caller afterwards", () => {
    run.host.bus.send("first", "asyncSleeps", "");
    run.host.bus.send("second", "asyncSleeps", "");
    run.clock.advance(299_999);
    expect(run.said()).toEqual([]);
    run.clock.advance(1);
    expect([run.said(), run.errors()]).toEqual([["first", "second"], []]);
  });

  test("so does each provided function", () => {
    const results = [];
    for (const [caller, delay] of Object.entries({ slow: "20ms", quick: "10ms" })) {
      const request = { operation: "call", name: "who", caller, args: ["", delay] };
      run.host.functions.askAsync(request, (outcome) => results.push(outcome));
    }
    run.clock.advance(20);
    expect(results).toEqual([{ value: "quick" }, { value: "slow" }]);
  });

  test("timer takes a duration", () => {
    run.send("times");
    run.clock.advance(1499);
    expect(run.said()).toEqual([]);
    run.clock.advance(1);
    expect(run.said()).toEqual(["ring"]);
  });

  test("wait gives the next matching event, or null when the time is up", () => {
    run.send("asyncWaits");
    const heard = run.listen("result");
    run.send("window.open");
    run.send("door.open", "front");
    run.send("door.shut");
    expect(heard.splice(0)).toEqual([["result", { name: "door.open", payload: "front" }]]);
    run.send("asyncWaits");
    run.clock.advance(1000);
    expect([heard.at(-1), run.clock.alarms.size]).toEqual([["result", null], 0]);
  });

  test("after a wait, stop still ends a filter, and is too late for an event", () => {
    const outcomes = run.askAsync("filter", "stops", "value", 2);
    run.send("asyncStops");
    run.clock.advance(1);
    expect([outcomes, run.errors()]).toEqual([
      [{ value: "value" }],
      [expect.stringMatching(/the handler of "asyncStops" failed: .*stop: it comes too late/)],
    ]);
  });

  test("unloading ends all waits, silently", () => {
    const heard = run.listen("result", "error");
    run.send("asyncSleeps");
    run.send("asyncWaitsLong");
    expect(run.listened()).toContain("door.*");
    run.unload("a");
    expect(run.listened()).not.toContain("door.*");
    expect([heard, run.said(), run.errors(), run.clock.alarms.size]).toEqual([[], [], [], 0]);
  });
});

onEach(SCRIPT_ENGINES, ({ start, placeOf }) => {
  test("wrong arguments and late errors are logged with their place", () => {
    const cases = {
      asyncSoon: [[waitFor(api.sleep("soon"))], "soon", 'must be a duration such as .* not "soon"'],
      asyncLate: [[waitFor(api.sleep(1)), raise("boom")], "boom", "boom"],
      asyncNobody: [[waitFor(api.call_async("absent"))], "absent", "no plugin provides"],
      minute: [[api.schedule("61 * * * *", fn.minute)], "61 *", "Invalid value for minute: 61"],
      fields: [[api.schedule("7 0", fn.minute)], "7 0", "five fields"],
      day: [[api.schedule("0 0 30 2 *", fn.minute)], "30 2", "there is no such day"],
      zone: [[api.schedule("0 7 * * *", fn.minute, "Mars")], "Mars", '"Mars" is no time zone'],
    };
    const names = Object.keys(cases);
    const a = {
      ...Object.fromEntries(names.map((name) => [name, cases[name][0]])),
      main: names.map((name) => api.on(name, fn[name])),
    };
    const run = start({ a });
    for (const name of names) {
      run.send(name);
      run.clock.advance(1);
    }
    expect(run.errors()).toEqual(
      Object.entries(cases).map(([name, [, marker, message]]) =>
        expect.stringMatching(`"${name}" failed: ${placeOf("a", a, marker)}: .*${message}`),
      ),
    );
  });
});
