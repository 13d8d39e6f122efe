-- On working days the blinds go up at seven, and ten minutes later comes the forecast.

api.schedule("0 7 * * mon-fri", api.async(function()
  api.call_async("hub", "/blinds", { open = true })
  api.sleep("10m")
  if api.call_async("hub", "/weather").rain then
    api.call_async("hub", "/notify", { text = "Take an umbrella" })
  end
end), api.config("timezone"))
