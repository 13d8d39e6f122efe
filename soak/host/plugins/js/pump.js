import api from "api";

const BATCH = 2500;
const REPORT_EVERY = 50_000;
let sent = 0;

/** The voices in processes get one event in a thousand each. */
const voiceOf = (number) => (number % 1000 < 2 ? 5 + (number % 1000) : number % 5);

function pump(total) {
  for (const end = Math.min(sent + BATCH, total); sent < end;) {
    api.send(`cue.${voiceOf(++sent)}`, String(sent));
  }
  if (sent % REPORT_EVERY === 0) api.info(sent);
  if (sent < total) setTimeout(pump, 0, total);
  else api.send("pumped");
}

api.on("pump", (_name, total) => pump(Number(total)));
