// Keeps the greenhouse's records, and tells them whenever the fan switches.
import api from "api";

api.manifest("Report", "1.0.0");

let lowest = Infinity;
let highest = -Infinity;
let fanRuns = 0;

api.on("temperature", (_name, payload) => {
  lowest = Math.min(lowest, Number(payload));
  highest = Math.max(highest, Number(payload));
});

api.on("fan", (_name, state) => {
  if (state === "on") console.log(`fan run ${++fanRuns} begins`);
  else console.log(`fan run ${fanRuns} ends; the range so far is ${lowest} to ${highest} °C`);
});

api.on("ready", () => console.log("watching the greenhouse; type help for commands, Esc to quit"));
