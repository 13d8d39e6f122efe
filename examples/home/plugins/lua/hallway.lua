-- The light goes on with motion, and off after five minutes without any.

api.on_ready(api.async(function()
  while true do
    api.wait("motion.hallway")
    api.send("light", { room = "hallway", on = true })
    repeat until not api.wait("motion.hallway", "5m")
    api.send("light", { room = "hallway", on = false })
  end
end))

-- Apart from the loop, which so misses no motion, and outlasts a hub that is away.
api.on("light", api.async(function(_, light)
  api.call_async("hub", "/light", light)
end))
