local api = require("api")
local fate

api.on(api.config("doom", "doom.lua"), function(_, payload) fate = payload end)

api.on("beat.*", function()
  local hoard = "x"
  while fate do
    if fate == "hoard" then hoard = hoard .. hoard end
  end
end)
