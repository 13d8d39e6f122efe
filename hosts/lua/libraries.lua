-- Gives `require`, and as much of `package`, `io` and `debug` as pure libraries count on.
local api, host = ...

local error, type, setmetatable = error, type, setmetatable
local find, format = string.find, string.format

-- Streams that end in the log.
local names = {}
local function stream(name)
  local self = setmetatable({}, { __tostring = function() return "file (" .. name .. ")" end })
  local function succeed()
    return self
  end
  function self.write(_, ...)
    host.write(name, ...)
    return self
  end
  self.flush, self.setvbuf, names[self] = succeed, succeed, name
  return self
end

local stdout = stream("stdout")
_G.io = {
  stdout = stdout,
  stderr = stream("stderr"),
  flush = stdout.flush,
  write = function(...)
    host.write("stdout", ...)
    return stdout
  end,
  type = function(value)
    return names[value] and "file" or nil
  end,
}

-- Nothing here opens a function that is not the script's own, or touches the hook that keeps time.
local raw = debug
local OWN_SOURCE = raw.getinfo(1, "S").source

local function is_scripts(fn)
  local info = type(fn) == "function" and raw.getinfo(fn, "S")
  return info and info.linedefined >= 0 and info.source ~= OWN_SOURCE
end

_G.debug = { traceback = raw.traceback, gethook = function() end }

function debug.sethook(hook)
  if hook ~= nil then
    error("sethook: the sandbox has no hooks", 2)
  end
end

function debug.getinfo(subject, what)
  if type(subject) == "number" and subject > 0 then
    subject = subject + 1
  elseif type(subject) ~= "function" then
    error("bad argument #1 to 'getinfo' (function or level from 1 expected)", 2)
  end
  if what ~= nil and (type(what) ~= "string" or find(what, "[^Slntuf]")) then
    error("bad argument #2 to 'getinfo' (invalid option)", 2)
  end
  local info = raw.getinfo(subject, what or "Slntuf")
  if info and not is_scripts(info.func) then
    info.func = nil
  end
  return info
end

-- Libraries make Lua 5.1's `getfenv` and `setfenv` of these three.
function debug.getupvalue(fn, index)
  if is_scripts(fn) then
    return raw.getupvalue(fn, index)
  end
end

function debug.setupvalue(fn, index, value)
  return is_scripts(fn) and raw.setupvalue(fn, index, value) or nil
end

function debug.upvaluejoin(fn, index, other, other_index)
  if not (is_scripts(fn) and is_scripts(other)) then
    error("upvaluejoin: it takes only the plugin's own functions", 2)
  end
  raw.upvaluejoin(fn, index, other, other_index)
end

function debug.getmetatable(value)
  if type(value) == "userdata" then
    return nil
  end
  return raw.getmetatable(value)
end

function debug.setmetatable(value, metatable)
  if type(value) == "table" or type(value) == "userdata" then
    return setmetatable(value, metatable)
  end
  return raw.setmetatable(value, metatable)
end

local loaded, preload = { _G = _G, api = api }, {}
_G.package = {
  config = "/\n;\n?\n!\n-\n", path = "", cpath = "", loaded = loaded, preload = preload,
}
for name in ("coroutine debug io math os package string table utf8"):gmatch("%S+") do
  loaded[name] = _G[name]
end

-- A file runs once under all its names, unless a script takes the name out of `package.loaded`.
local by_file, started, file_of = {}, {}, {}

local function result_of(name, result)
  if result == nil then
    result = loaded[name]
  end
  return result == nil or result
end

local function load_file(name)
  local chunk, file = host.findModule(name)
  if by_file[file] == nil or file_of[name] and loaded[name] == nil then
    if started[file] then
      error(format("module '%s' requires itself, or has failed before", name), 3)
    end
    started[file] = true
    by_file[file] = result_of(name, chunk(name, file))
    started[file] = nil
  end
  file_of[name] = file
  return by_file[file]
end

function _G.require(name)
  if type(name) ~= "string" then
    error("require: the module name must be a string", 2)
  end
  if loaded[name] == nil and preload[name] then
    loaded[name] = result_of(name, preload[name](name, ":preload:"))
  elseif loaded[name] == nil then
    loaded[name] = load_file(name)
  end
  return loaded[name]
end
