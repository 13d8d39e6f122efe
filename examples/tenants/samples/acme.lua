-- Numbers each record, and stamps it with the customer's plan.
api.provide("acme.transform", function(record)
  record.number = (api.load("count") or 0) + 1
  record.plan = api.call("_app.plan")
  api.store("count", record.number)
  return record
end)
