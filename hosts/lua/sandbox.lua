-- Runs first in each plugin's state: takes away what reaches the outside, and completes `api`.
local api, host, null, seed = ...

-- Kept here, so that a plugin which redefines these does not break `api`.
local error, pairs, rawget, type = error, pairs, rawget, type
local load_chunk = load

local function keep_only(library, names)
  local kept = {}
  for name in names:gmatch("%S+") do
    kept[name] = library[name]
  end
  for name in pairs(library) do
    library[name] = kept[name]
  end
end

keep_only(_G, [[
  _G _VERSION assert collectgarbage error getmetatable ipairs next pairs pcall rawequal rawget
  rawlen rawset select setmetatable tonumber tostring type xpcall
  coroutine debug math os string table utf8
]])
-- libraries.lua replaces `debug`.
keep_only(os, "clock date difftime time")
string.dump = nil

setmetatable(null, { __metatable = false, __tostring = function() return "null" end })

api.FIRST, api.DEFAULT, api.LATER, api.null = 0, 1, 2, null

-- The default may be a value that only Lua understands.
local config = api.config
function api.config(key, default)
  return config(key) or default
end

_G.api, _G.print = api, host.print

-- Lua runs no hooks in a message handler that a hook's error has called, so nothing could stop it.
local protected_call = xpcall
function _G.xpcall(fn, handler, ...)
  if type(handler) ~= "function" then
    error("bad argument #2 to 'xpcall' (function expected)", 2)
  end
  return protected_call(fn, function(problem)
    if host.mustStop() then
      return problem
    end
    return handler(problem)
  end, ...)
end

-- Text only, whatever mode is asked for: bytecode can break out of a Lua state.
function _G.load(chunk, name, _, ...)
  return load_chunk(chunk, name, "t", ...)
end

-- Without this, all states that start within a second would draw the same numbers.
math.randomseed(seed)

local function mend_fengari()
  -- JavaScript collects its garbage. Asking for a collection is harmless, and common.
  function _G.collectgarbage(option)
    if option == "count" then
      error("collectgarbage: fengari cannot count its memory", 2)
    end
    return 0
  end
end

local function mend_wasmoon()
  -- With the collector stopped or slowed, garbage would run into the memory limit.
  local collectgarbage = collectgarbage
  function _G.collectgarbage(option, ...)
    local is_harmless = option == nil or option == "collect" or option == "step"
    if is_harmless or option == "count" then
      return collectgarbage(option, ...)
    end
    return 0
  end

  -- Lua runs no hooks in a finalizer, so nothing could stop one. fengari never calls them either.
  local setmetatable, rawset, pcall = setmetatable, rawset, pcall
  function _G.setmetatable(object, metatable)
    if type(metatable) ~= "table" or rawget(metatable, "__gc") == nil then
      return setmetatable(object, metatable)
    end
    local finalizer = rawget(metatable, "__gc")
    rawset(metatable, "__gc", nil)
    local is_set, result = pcall(setmetatable, object, metatable)
    rawset(metatable, "__gc", finalizer)
    return is_set and result or error(result, 2)
  end
end

if _VERSION == "Lua 5.3" then
  mend_fengari()
else
  mend_wasmoon()
end
