import api from "api";

api.on(api.config("cue"), (_name, text) => {
  api.send(text % 1001 === 0 ? "beat.rare" : text % 7 === 0 ? "beat.some" : "beat", text);
});
