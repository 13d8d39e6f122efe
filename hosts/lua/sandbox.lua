-- Runs first in each plugin's state: takes away what reaches the outside, and completes `api`.
local api, host, null, seed = ...

-- Kept here, so that a plugin which redefines these does not break `api`.
local error, pairs, select, tostring, type = error, pairs, select, tostring, type
local concat, load_chunk = table.concat, load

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
keep_only(os, "clock date difftime time")
keep_only(debug, "traceback")
string.dump = nil

local function joined(separator, ...)
  local parts = { ... }
  for index = 1, select("#", ...) do
    parts[index] = tostring(parts[index])
  end
  return concat(parts, separator)
end

setmetatable(null, { __metatable = false, __tostring = function() return "null" end })

api.FIRST, api.DEFAULT, api.LATER, api.null = 0, 1, 2, null

-- These take values that only Lua understands.
local config, log = api.config, api.log

function api.config(key, default)
  return config(key) or default
end

function api.log(level, ...)
  if select("#", ...) == 0 then
    error("log: it takes a level and a message", 2)
  end
  log(level, joined(" ", ...))
end

for _, level in ipairs({ "debug", "info", "warn", "error" }) do
  api[level] = function(...)
    log(level, joined(" ", ...))
  end
end

_G.api = api

function _G.print(...)
  host.print("INFO", joined("\t", ...))
end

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

-- Each coroutine counts its instructions anew, so a swarm of short ones never meets the hook.
local create, wrap, unchecked = coroutine.create, coroutine.wrap, 0
local function count_coroutine()
  unchecked = unchecked + 1
  if unchecked >= 32 then
    host.checkLimits()
    unchecked = 0
  end
end

function coroutine.create(...)
  count_coroutine()
  return create(...)
end

function coroutine.wrap(...)
  count_coroutine()
  return wrap(...)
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
  local setmetatable, rawget, rawset, pcall = setmetatable, rawget, rawset, pcall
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

local by_name = {
  _G = _G, api = api, coroutine = coroutine, debug = debug, math = math,
  os = os, string = string, table = table, utf8 = utf8,
}
local by_file, started = {}, {}

function _G.require(name)
  if type(name) ~= "string" then
    error("require: the module name must be a string", 2)
  end
  if by_name[name] == nil then
    local chunk, file = host.findModule(name)
    if by_file[file] == nil then
      if started[file] then
        error(("module '%s' requires itself, or has failed before"):format(name), 2)
      end
      started[file] = true
      local result = chunk(name, file)
      by_file[file] = result == nil or result
    end
    by_name[name] = by_file[file]
  end
  return by_name[name]
end
