// Adds one to a number, as a function and as each step of a hook; and has handlers that wait.
import api from "api";

const next = (number) => number + 1;
api.provide("next", next);
api.hook("one", next);
for (let step = 0; step < 10; step++) api.hook("ten", next);

let woken = 0;
api.on("sleep", async () => {
  await api.sleep("1h");
  woken++;
});
api.provide("woken", () => woken);
