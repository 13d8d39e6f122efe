-- Good customers get a tenth off, and a page of their own.

api.hook("order", api.async(function(order)
  local user = api.call_async("db.user", order.user)
  if user.vip then
    order.cents = order.cents - order.cents // 10
    table.insert(order.notes, "A tenth off for you, " .. user.name)
  end
  return order
end), api.LATER)

api.hook("menu", api.async(function(id)
  local user = api.call_async("db.user", id)
  if user and user.vip then
    return { label = "Your rewards", path = "/rewards" }
  end
end))
