-- Switches the fan. Change its limit in plugins.ini while the host runs, and see it follow.
local api = require("api")

api.manifest("Thermostat", "1.0.0")

local limit = tonumber(api.config("limit", "25"))
local MARGIN = 1.5 -- keeps the fan from flapping around the limit

api.on("temperature", function(_, temperature)
  local fan = api.load("fan") or "off" -- in the store, so that a reload does not forget it
  local wanted = fan
  if temperature > limit then
    wanted = "on"
  elseif temperature < limit - MARGIN then
    wanted = "off"
  end
  if wanted ~= fan then
    api.store("fan", wanted)
    api.info(("%s °C against a limit of %s: fan %s"):format(temperature, limit, wanted))
    api.send("fan", wanted)
  end
end)
