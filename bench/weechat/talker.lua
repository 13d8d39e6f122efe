-- plugins/talker.lua for WeeChat, which finds handlers by their global names.
-- luacheck: globals weechat hear speak report
local OK, STRING = weechat.WEECHAT_RC_OK, weechat.WEECHAT_HOOK_SIGNAL_STRING
local heard = 0

function hear()
  heard = heard + 1
  return OK
end

function speak(_, _, order)
  local event, count, bytes = order:match("(%S+) (%d+) (%d+)")
  local send, text = weechat.hook_signal_send, ("x"):rep(tonumber(bytes))
  for _ = 1, tonumber(count) do
    send(event, STRING, text)
  end
  return OK
end

function report()
  return weechat.hook_signal_send("heard", STRING, tostring(heard))
end

weechat.register("talker", "plugbus", "1", "MIT", "Benchmark", "", "")
for _, topic in ipairs({ "hear", "speak", "report" }) do
  weechat.hook_signal("Lua." .. topic, topic, "")
end
