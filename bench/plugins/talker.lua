-- Does what talker.c does.
local api = require("api")
local name, heard, texts = api.config("name", ""), 0, {}

api.on(name .. ".hear", function()
  heard = heard + 1
end)

api.on(name .. ".speak", function(_, order)
  local event, count, bytes = order:match("(%S+) (%d+) (%d+)")
  -- fengari takes longer to make a megabyte than to send it.
  texts[bytes] = texts[bytes] or ("x"):rep(tonumber(bytes))
  local send, text = api.send, texts[bytes]
  for _ = 1, tonumber(count) do
    send(event, text)
  end
end)

api.on(name .. ".report", function()
  api.store("heard", heard)
end)
