// Runs the greenhouse's thermostat inside a program, which plays the sensor and the fan itself.
import { fileURLToPath } from "node:url";
import { createHost } from "plugbus";

const host = createHost({
  folder: fileURLToPath(new URL("..", import.meta.url)),
  plugins: { Thermostat: { file: "lua/thermostat.lua", config: { limit: "20" } } },
  discover: false,
  log: ({ plugin, message }) => console.log(`(${plugin}: ${message})`),
});

host.on("fan", (_name, state) => console.log(`the program turns the fan ${state}`));
for (const degrees of [19, 21, 20, 18]) host.send("temperature", degrees);

await host.close();
