-- Talks to the hub, so that no rule needs its address or its token.

api.provide("hub", api.async(function(path, data)
  local response = api.http({
    url = "http://" .. api.config("address") .. path,
    method = data and "POST" or "GET",
    headers = {
      ["authorization"] = "Bearer " .. api.config("token"),
      ["content-type"] = "application/json",
    },
    body = data and api.json.encode(data),
  })
  if response.status ~= 200 then
    error(("the hub answered %s with status %d"):format(path, response.status))
  end
  api.send("hub.answered", path)
  return api.json.decode(response.body)
end))
