-- Makes `api.async`, and lets a wait pass through the script's own coroutines. See tasks.ts.
local api, host, held = ...

local error, type = error, type
local create, resume, yield = coroutine.create, coroutine.resume, coroutine.yield
local running, status, is_yieldable = coroutine.running, coroutine.status, coroutine.isyieldable
local close = rawget(coroutine, "close")
local is_async, start = host.isAsync, host.start

-- What a wait yields.
local WAIT = is_async
-- What `held` says of a coroutine: it is an async function's own, or a script's that is in a wait.
local TASK, WAITING = true, "waiting"

function api.async(fn)
  if type(fn) ~= "function" then
    local given = fn == nil and "nothing" or "a " .. type(fn)
    error("async: it takes a function, but got " .. given, 2)
  end
  -- The host knows it by its first two upvalues.
  return function(...)
    if is_async() then
      return fn(...)
    end
    return start(fn, ...)
  end
end

-- Takes what `resume` gave. Where this coroutine cannot yield, the wait gets no result, and fails.
local function relay(co, ...)
  local _, first = ...
  if first ~= WAIT then
    return ...
  end
  if is_yieldable() then
    held[co] = WAITING
    yield(WAIT)
    held[co] = nil
  end
  return relay(co, resume(co))
end

local function resume_own(co, ...)
  if type(co) ~= "thread" then
    error("bad argument #1 to 'resume' (coroutine expected)", 2)
  elseif held[co] then
    return false, "cannot resume non-suspended coroutine: an async function is using it"
  end
  return relay(co, resume(co, ...))
end
coroutine.resume = resume_own

-- Each coroutine counts its instructions anew, so a swarm of short ones never meets the hook.
local unchecked = 0
local function create_counted(name, fn)
  if type(fn) ~= "function" then
    error("bad argument #1 to '" .. name .. "' (function expected)", 3)
  end
  unchecked = unchecked + 1
  if unchecked >= 32 then
    host.checkLimits()
    unchecked = 0
  end
  return create(fn)
end

function coroutine.create(fn)
  return (create_counted("create", fn))
end

local function results_or_error(co, is_fine, ...)
  if is_fine then
    return ...
  end
  local problem = ...
  if close and status(co) == "dead" then
    local is_closed, last_problem = close(co)
    if not is_closed then
      problem = last_problem
    end
  end
  error(problem, 2)
end

function coroutine.wrap(fn)
  local co = create_counted("wrap", fn)
  return function(...)
    return results_or_error(co, resume_own(co, ...))
  end
end

-- To a script, the coroutine of an async function is like the main thread.
function coroutine.yield(...)
  if held[running()] == TASK then
    error("attempt to yield from outside a coroutine", 2)
  end
  return yield(...)
end

function coroutine.running()
  local co, is_main = running()
  return co, is_main or held[co] == TASK
end

function coroutine.isyieldable(...)
  return held[... or running()] ~= TASK and is_yieldable(...)
end

function coroutine.status(co)
  if type(co) ~= "thread" then
    error("bad argument #1 to 'status' (coroutine expected)", 2)
  end
  local state = status(co)
  return held[co] and state == "suspended" and "normal" or state
end

if close then
  rawset(coroutine, "close", function(co)
    if held[co] then
      error("cannot close a coroutine that an async function is using", 2)
    end
    return close(co)
  end)
end

return close
