local api = require("api")

api.on("greet", function(_, payload)
  api.info("hello,", payload)
end)

api.info("PLUGIN_NAME has started; try: send greet world")
