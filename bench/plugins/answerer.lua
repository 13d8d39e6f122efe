-- Adds one to a number, as a function and as each step of a hook; and has handlers that wait.
local function next_number(number) return number + 1 end
api.provide("next", next_number)
api.hook("one", next_number)
for _ = 1, 10 do api.hook("ten", next_number) end

local woken = 0
api.on("sleep", api.async(function()
  api.sleep("1h")
  woken = woken + 1
end))
api.provide("woken", function() return woken end)
