// Keeps the greenhouse's records. Type `call records` in the console to see them.
import api from "api";

api.manifest("Report", "1.0.0");

const records = { lowest: null, highest: null, fanRuns: 0 };

function record(_name, temperature) {
  records.lowest = Math.min(records.lowest ?? temperature, temperature);
  records.highest = Math.max(records.highest ?? temperature, temperature);
}

// First, so that the records are up to date by the time the thermostat switches the fan.
api.on("temperature", record, { priority: api.FIRST });

api.on("fan", (_name, state) => {
  if (state === "on") records.fanRuns++;
  const { fanRuns, lowest, highest } = records;
  console.log(
    `fan run ${fanRuns} ${state === "on" ? "begins" : "ends"}; range ${lowest} to ${highest} °C`,
  );
});

api.provide("records", () => records);

api.on("ready", () => console.log("watching the greenhouse; type help for commands, Esc to quit"));
