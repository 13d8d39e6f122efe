-- Calls, arithmetic, tables and strings. It runs as a plugin, and as a module of a bare Lua.
local function fibonacci(n)
  return n < 2 and n or fibonacci(n - 1) + fibonacci(n - 2)
end

local function count_primes(limit)
  local crossed, count = {}, 0
  for n = 2, limit do
    if not crossed[n] then
      count = count + 1
      for multiple = 2 * n, limit, n do
        crossed[multiple] = true
      end
    end
  end
  return count
end

local function sort_words(count)
  local words = {}
  for index = 1, count do
    words[index] = "w" .. index * 7919 % count
  end
  table.sort(words)
  return #table.concat(words, " ")
end

local function compute()
  return fibonacci(27) + count_primes(200000) + sort_words(10000)
end

local is_plugin, api = pcall(require, "api")
if is_plugin then
  api.provide(api.config("name"), compute)
end
return compute
