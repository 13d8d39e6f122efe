// The host folder that most of the page's tests look at.

/** Wherever it shows, it must be these very characters. */
export const MARKUP = "<img src=x onerror=alert(1)>";

export const SHOP = {
  "plugins.ini": `
[PLUGINS]
Till = lua/till.lua
Stock Room = lua/stock.lua
[Stock Room]
storage = private
hears = order
net = api.example.com
[Till.config]
pin = \${env:TILL_PIN:-none}
`,
  "plugins/lua/till.lua": `
    local api = require("api")
    api.timer(50, function() api.send("order", { id = 7 }); api.send("${MARKUP}") end, true)
    api.provide("price", function(amount) return amount * 2 end)
    api.hook("tax", function(amount) return amount + 1 end)
    api.on("echo", function(_, payload) api.warn(type(payload), api.json.encode(payload)) end)
    api.on("break", function() error("${MARKUP}") end)
    api.store("a key", "${MARKUP}")
    api.store("totals", { sold = 3 })
    api.store("pin", api.config("pin"))
    api.info("the till is open")`,
  "plugins/lua/stock.lua": `
    local api = require("api")
    api.on("order", function()
      local began = os.clock()
      while os.clock() - began < 0.003 do end
      api.call("price", 1)
    end)
    api.store("shelf", "full")
    api.info("${MARKUP}")`,
  "plugins/lua/broken.lua": `error("${MARKUP}")`,
};
