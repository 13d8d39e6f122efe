import { describe, expect, test } from "vitest";
import { BIN } from "../support/command.ts";
import { cPlugin } from "../support/native.ts";
import { hasTmux, openTerminal } from "../support/terminal.ts";

const FILES = {
  "plugins/lua/chatter.lua": `
    local count = 0
    api.on("chat", function() api.timer(20, function() count = count + 1 print("line " .. count) end, true) end)
    api.on("nap", function() print("napping") local t = os.clock() while os.clock() < t + 1.6 do end end)
    api.on_unload(function() print("bye") end)`,
};
const HANGS = {
  "plugins.ini": "[PLUGINS]\nH = h",
  "plugins/h.c": cPlugin({
    top: '#include <unistd.h>\nevent_handler(h) { plugin_info("hanging"); for (;;) pause(); }',
    init: 'plugin_on("hang", h);',
  }),
};

async function inTerminal(environment = "NO_COLOR=", files = FILES) {
  const terminal = openTerminal(files, { environment });
  await expect.poll(terminal.screen).toMatch(/ready.*\n>$/);
  return terminal;
}

describe.runIf(hasTmux)("in a terminal", () => {
  test.each([[["Escape"]], [["C-c"]], [["quit", "Enter"]]])(
    "%j ends the host cleanly",
    async (keys) => {
      const { screen, press } = await inTerminal();
      press(...keys);
      await expect
        .poll(screen)
        .toMatch(/\n\[INFO\] chatter.lua: bye\nstatus 0, terminal as it was$/);
    },
  );

  test("Ctrl-C ends a host that hangs, and leaves the terminal as it was", async () => {
    const { screen, press } = await inTerminal(undefined, HANGS);
    press("send hang", "Enter");
    await expect.poll(screen).toContain("hanging");
    press("C-c");
    await expect.poll(screen).toMatch(/status 130, terminal as it was$/);
  });

  test("what is typed while a handler is slow is not lost", async () => {
    const { screen, press } = await inTerminal();
    press("send nap", "Enter");
    await expect.poll(screen).toContain("napping");
    press("get k", "Enter");
    await expect.poll(screen).toContain("k is not set");
  });

  test("there is completion and history, and Ctrl-D costs neither", async () => {
    const { screen, press } = await inTerminal();
    for (const key of ["unl", "Tab", "ch", "Tab"]) {
      const before = screen();
      press(key);
      await expect.poll(screen).not.toBe(before);
    }
    await expect.poll(screen).toMatch(/> unload chatter.lua$/);
    press("Enter");
    await expect.poll(screen).toMatch(/is unloaded\n>$/);
    press("C-d", "Up");
    await expect.poll(screen).toMatch(/is unloaded\n> unload chatter.lua$/);
  });

  test("log lines do not break a long line that is being typed", async () => {
    const { screen, press } = await inTerminal();
    const typed = "x".repeat(70);
    press("send chat", "Enter", typed);
    await expect.poll(screen).toMatch(/line [3-9]\d\n> x{58}\nx{12}$/);
    const everything = screen("-S", "-");
    const numbers = [...everything.matchAll(/^\[INFO\] chatter.lua: line (\d+)$/gm)].map(([, n]) =>
      Number(n),
    );
    expect(numbers).toEqual(numbers.map((_, index) => index + 1));
    expect(everything.match(/^> x/gm)?.length ?? 0).toBeLessThan(2);
  });

  test("levels are coloured unless NO_COLOR is set", async () => {
    expect((await inTerminal()).screen("-e")).toContain("\x1b[36m[INFO]");
    expect((await inTerminal("NO_COLOR=1")).screen("-e")).not.toContain("\x1b");
  });

  test("a host in the background leaves the terminal alone, and answers ctl", async () => {
    const flags = `& read typed; "${process.execPath}" "${BIN}" ctl quit; wait $!`;
    const { screen, press } = openTerminal(FILES, { environment: "set -m;", flags });
    await expect.poll(screen).toContain("ready: 1 plugin");
    press("for the shell", "Enter");
    await expect.poll(screen).toMatch(/bye\n[^]*status 0, terminal as it was/);
  });
});
