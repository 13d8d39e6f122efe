local api = require("api")

api.on(api.config("cue"), function(_, text)
  local number = tonumber(text)
  api.send(number % 1001 == 0 and "beat.rare" or number % 7 == 0 and "beat.some" or "beat", text)
end)
