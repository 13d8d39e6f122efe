-- Says so when the door has stood open for two minutes.

api.on("door.opened", api.async(function()
  if not api.wait("door.closed", "2m") then
    api.call_async("hub", "/notify", { text = "The door is still open" })
  end
end))
