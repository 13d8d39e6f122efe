// Keys in a Windows console. With input from elsewhere, Ctrl-C is a signal and not a key.
import { expect, test } from "vitest";
import { cPlugin } from "../support/native.ts";
import { inConsole } from "./support/command.ts";

const CTRL_C = [
  ["Ctrl-C as a key", "C-c", ""],
  ["Ctrl-C as a signal", "C-c", "</dev/null"],
];

// Not Esc: Wine gives that key no character, and so Node passes over it.
test.each(CTRL_C)("%s ends the host cleanly, and a child shuts down", async (_, key, input) => {
  const { screen, until, press } = inConsole(
    {
      "plugins.ini": "[PLUGINS]\nP = p\n[P]\nisolation = process",
      "plugins/p.c": cPlugin({ shutdown: 'plugin_info("bye");' }),
    },
    input,
  );
  await until(input ? /ready/ : /ready[^]*>/);
  press(key);
  await until(/status \d/);
  expect(screen()).toMatch(/P: bye[^]*status 0/);
});

test.each([["Esc", "Escape", ""], ...CTRL_C])(
  "%s ends a host that hangs",
  async (_, key, input) => {
    const { screen, until, press } = inConsole(
      {
        "plugins.ini": "[PLUGINS]\nP = p\n[P]\ntimeout = 0",
        "plugins/p.c": cPlugin({
          top: '#include <unistd.h>\nevent_handler(h) { plugin_info("hanging"); for (;;) sleep(1); }',
          init: "plugin_timer(1, h, false);",
        }),
      },
      input,
    );
    await until("hanging");
    press(key);
    await until(/status \d/);
    expect(screen()).toMatch(/P is stuck in[^]*status 130/);
  },
);
