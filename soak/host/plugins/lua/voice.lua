local api = require("api")

api.on(api.config("cue"), function(_, number)
  api.send(number % 1001 == 0 and "beat.rare" or "beat", number)
end)
