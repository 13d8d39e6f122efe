import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { startHost } from "../../support/host.ts";
import { hasJava } from "../../support/java.ts";
import { FILE, plugin } from "./support.ts";

const start = (lines, ini = "") => startHost({ [FILE]: plugin(...lines), "plugins.ini": ini });
const linesOf = (run) =>
  run.records
    .filter((each) => each.plugin === "A.java")
    .map((each) => `${each.level} ${each.message}`);

describe.runIf(hasJava)("values and output", () => {
  test("values arrive as the manual says, and a refusal gives the path", () => {
    const run = start([
      'api.provide("types", Api.variadic(all -> all.stream().map(each -> each.getClass().getSimpleName()).toList()));',
      'api.provide("kinds", () -> List.of(1, 0.1f, \'c\', new int[] {2}, new StringBuilder("s")));',
      'api.provide("int", (Integer n) -> n);',
      'api.provide("lazy", () -> CompletableFuture.completedFuture(new AbstractList<>() { public int size() { return 1; } public Object get(int i) { throw new IllegalStateException("lazy"); } }));',
      'api.provide("short", (a, b, c) -> Arrays.asList(a, b, c));',
      'api.provide("bad", () -> Map.of("items", List.of(0, Map.of("a b", new Object()))));',
    ]);
    expect(run.ask("call", "types", 2, 2.5, 2 ** 60, true, "", Uint8Array.of(1))).toEqual(
      "Long Double Double Boolean String byte[]".split(" "),
    );
    expect(run.ask("call", "kinds")).toEqual([1, 0.1, "c", [2], "s"]);
    expect(() => run.ask("call", "int", 1)).toThrow("Long cannot be cast to Integer (numbers are");
    expect(run.askAsync("call", "lazy")).toEqual([
      { error: expect.stringContaining("A.java:5: Illegal") },
    ]);
    expect(run.ask("call", "short", 1)).toEqual([1, null, null]);
    expect(() => run.ask("call", "bad")).toThrow('got a java.lang.Object at items[1]["a b"]');
  });

  test("System.out, System.err and java.util.logging become log lines, in order", () => {
    const run = start([
      'var log = java.util.logging.Logger.getLogger("shop"); log.setLevel(java.util.logging.Level.ALL);',
      'System.out.print("grö"); System.out.printf("%s%n", "ße"); System.err.println("careful");',
      'log.log(java.util.logging.Level.INFO, "{0} items", 3); log.fine("detail"); log.warning("low");',
      'log.log(java.util.logging.Level.SEVERE, "lost", new Error("why"));',
      'System.out.print("no end");',
    ]);
    run.unload("A");
    expect(linesOf(run)).toEqual([
      ...["INFO größe", "WARN careful", "INFO 3 items", "DEBUG detail", "WARN low"],
      `ERROR lost: Error: why\n  at A.start(${FILE}:5)`,
      "INFO no end",
    ]);
  });

  test("it works through standard input and output, as on Windows", async () => {
    vi.stubEnv("PLUGBUS_RELAY", "1");
    onTestFinished(() => vi.unstubAllEnvs());
    const run = start([
      'api.provide("f", text -> { System.out.println(System.in.read()); return text + "!"; });',
      'api.provide("how", () -> System.getProperty("plugbus.stdio"));',
    ]);
    const long = "é".repeat(300_000);
    expect([run.ask("call", "how"), run.ask("call", "f", long)]).toEqual(["true", `${long}!`]);
    expect(await run.askAsync("call", "f", "a")).toEqual([{ value: "a!" }]);
    expect([run.said(), run.errors()]).toEqual([["-1", "-1"], []]);
  });
});

describe.runIf(hasJava)("futures", () => {
  test("an error that nothing deals with is logged once, and one that is dealt with is not", async () => {
    const run = start([
      'api.on("lost", (n, p) -> api.sleep(1).thenCompose(v -> api.callAsync("absent")).thenRun(() -> {}));',
      'api.on("caught", (n, p) -> api.callAsync("absent").orTimeout(1, TimeUnit.HOURS).thenRun(() -> {}).exceptionally(e -> null));',
      'api.on("done", (n, p) -> { var f = api.sleep(1); f.thenRun(() -> f.thenRun(() -> List.of().get(0))); });',
      'api.on("pool", (n, p) -> api.sleep(1).thenRunAsync(() -> { try { Thread.sleep(50); } catch (Exception e) {} Integer.parseInt("x"); }));',
    ]);
    for (const event of ["lost", "caught", "done", "pool"]) run.send(event);
    run.clock.advance(1);
    await expect
      .poll(() => run.errors().map((error) => error.split("\n")[0]))
      .toEqual([
        expect.stringMatching(/"lost" failed: .*A.java:2: call_async: no plugin provides "absent"/),
        expect.stringMatching(/"done" failed: .*A.java:4: .*IndexOutOfBounds/),
        expect.stringMatching(/a future failed: .*A.java:5: NumberFormatException/),
      ]);
  });

  test("a handler that blocks for one is told what to do, and a cancelled wait is gone", () => {
    const run = start([
      'api.on("join", (n, p) -> { var f = api.wait("never"); try { f.thenRun(() -> {}).join(); } finally { f.cancel(false); } });',
    ]);
    run.send("join");
    expect([run.errors(), run.listened()]).toEqual([
      [expect.stringMatching(/A.java:2: .*cannot block for a result.*thenAccept/)],
      ["join"],
    ]);
  });

  test("a function answers with a future that another thread completes", async () => {
    const run = start([
      'api.provide("slow", (Long n) -> CompletableFuture.supplyAsync(() -> 100 / n, CompletableFuture.delayedExecutor(20, TimeUnit.MILLISECONDS)));',
    ]);
    const outcomes = [5, 0].map((n) => run.askAsync("call", "slow", n));
    await expect
      .poll(() => outcomes)
      .toEqual([
        [{ value: 20 }],
        [{ error: expect.stringContaining("A.java:2: ArithmeticException") }],
      ]);
  });
});

describe.runIf(hasJava)("threads", () => {
  test("a handler may wait for threads that log and store, and onUnload for any", () => {
    const run = start([
      'java.util.stream.IntStream.range(0, 200).parallel().forEach(i -> api.store("k" + i, i));',
      'var printer = new Thread(() -> System.out.println("printed")); printer.start(); while (printer.isAlive());',
      "api.info(api.keys().size());",
      'api.onUnload(() -> { var last = new Thread(() -> api.info(api.send("bye"))); last.start(); last.join(); });',
    ]);
    run.unload("A");
    expect([run.said(), run.errors()]).toEqual([["printed", "200", "true"], []]);
  });

  test("one that waits for a thread which sends is told why it timed out", () => {
    const code =
      'api.on("x", (n, p) -> { var t = new Thread(() -> api.send("y")); t.start(); t.join(); });';
    const run = start([code], "[HOST]\ntimeout = 500ms");
    run.send("x");
    expect(run.errors()).toEqual([
      expect.stringMatching(/A.java:2: it timed out[^]*only between handlers/),
    ]);
  });

  test("many threads that call a function which sleeps take turns", async () => {
    const run = start([
      'long[] count = {0}; api.provide("f", () -> { long was = count[0]; Thread.sleep(1); return count[0] = was + 1; });',
      'for (int i = 0; i < 50; i++) new Thread(() -> { if (api.call("f").equals(50L)) api.info("all"); }).start();',
    ]);
    await expect.poll(() => [run.said(), run.errors()]).toEqual([["all"], []]);
  });

  test("busy threads get their own replies, handlers never overlap, and the host goes on", async () => {
    const run = start([
      "var inside = new java.util.concurrent.atomic.AtomicInteger(); long[] heard = {0};",
      'api.on("count", (n, p) -> { if (inside.incrementAndGet() > 1) api.error("overlap"); heard[0]++; api.now(); inside.decrementAndGet(); });',
      'api.provide("heard", () -> heard[0]);',
      'api.on("go", (n, p) -> { for (String key : List.of("a", "b", "c")) new Thread(() -> { try { for (long i = 0; ; i++) {',
      '  api.store(key, i); if (!api.load(key).equals(i)) api.error("mixed up"); api.send("count");',
      "} } catch (Api.HostException unloaded) {} }).start(); });",
    ]);
    run.send("go");
    while (run.ask("call", "heard") < 1500) {
      run.send("count");
      await sleep(1);
    }
    run.unload("A");
    expect([run.host.store.keys(""), run.errors(), run.warnings()]).toEqual([
      ["a", "b", "c"],
      [],
      [],
    ]);
  });

  test("a thread may join a future, its error is logged, and it has no caller", async () => {
    const run = start([
      'api.provide("f", () -> 5);',
      'new Thread(() -> { api.info(api.callAsync("f").join()); api.caller(); }, "mine").start();',
    ]);
    await expect
      .poll(() => [run.said(), run.errors()])
      .toEqual([
        ["5"],
        [expect.stringMatching(/the thread "mine" failed: .*A.java:3: .*caller: /)],
      ]);
  });
});

describe.runIf(hasJava)("breakdowns", () => {
  test.each(["for (;;);", "Thread.sleep(3_600_000);"])(
    "after a timeout in %s, finally runs in full",
    (code) => {
      const handler = `api.on("x", (n, p) -> { try { ${code} } finally { for (int i = 0; i < 3; i++) done[0]++; } });`;
      const run = start(
        ["int[] done = {0};", handler, 'api.provide("done", () -> done[0]);'],
        "[HOST]\ntimeout = 200ms",
      );
      run.send("x");
      expect([run.errors().length, run.ask("call", "done")]).toEqual([1, 3]);
    },
  );

  test("code that cannot be stopped is named, killed and restarted, without the compiler", () => {
    const run = start(
      ['api.info("up");', 'api.on("x", (n, p) -> new Semaphore(0).acquireUninterruptibly());'],
      "[HOST]\ntimeout = 200ms",
    );
    run.send("x");
    expect(run.errors().join()).toMatch(/timed out in the handler of "x"/);
    expect(linesOf(run)).toContain(`WARN ${FILE}:3: it is out of time, and cannot be stopped here`);
    run.clock.advance(250);
    expect([run.state("A"), run.said().filter((line) => line === "up").length]).toEqual([
      "running",
      2,
    ]);
  });

  test.each([
    ["System.exit(3)", "exited with status 3"],
    ["api.info(new long[Integer.MAX_VALUE].length)", "exited with status 3"],
  ])("%s ends only that plugin", (code, ending) => {
    const run = start([`api.on("x", (n, p) -> ${code});`]);
    run.send("x");
    expect([run.state("A"), run.errors().join()]).toEqual([
      "failed",
      expect.stringContaining(ending),
    ]);
  });

  test("an endless recursion that uses the api is an error as any other", () => {
    const run = start(
      [
        'api.on("x", (n, p) -> new Runnable() { public void run() { api.now(); run(); } }.run());',
        'api.provide("f", () -> api.has("k"));',
      ],
      "[HOST]\ntimeout = 0",
    );
    run.send("x");
    expect([run.errors(), run.ask("call", "f")]).toEqual([
      [expect.stringContaining("A.java:2: StackOverflowError")],
      false,
    ]);
  });
});
