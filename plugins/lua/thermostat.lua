-- Switches the fan. Type `set limit 22` in the console to keep the greenhouse cooler.
local api = require("api")

api.manifest("Thermostat", "1.0.0")

local DEFAULT_LIMIT = 25
local MARGIN = 1.5 -- keeps the fan from flapping around the limit
local fan = "off"

api.on("temperature", function(_, payload)
  local temperature = tonumber(payload)
  local limit = tonumber(api.load("limit") or "") or DEFAULT_LIMIT
  local wanted = fan
  if temperature > limit then
    wanted = "on"
  elseif temperature < limit - MARGIN then
    wanted = "off"
  end
  if wanted ~= fan then
    fan = wanted
    api.info(("%s °C against a limit of %s: fan %s"):format(payload, limit, fan))
    api.send("fan", fan)
  end
end)
