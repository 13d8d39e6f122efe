local api = require("api")

api.on("ready", function()
  api.info("the host runs; add a plugin with `plugbus new`, or type help")
end)
