import api from "api";

api.on(api.config("cue"), (_name, number) =>
  api.send(number % 1001 ? "beat" : "beat.rare", number),
);
