---@meta api
-- The operations of plugbus, for the Lua language server. The host never runs this file.

---Made by `api.bytes`. `tostring` gives the string back.
---@class api.Bytes: userdata
---@operator len: integer
---@operator concat(string|number|api.Bytes): api.Bytes

---@class api.Request
---@field url string
---@field method? string GET if it is left out.
---@field headers? table<string, string|number|string[]>
---@field body? string|api.Bytes

---@class api.Response
---@field status integer
---@field headers { [string]: string, ["set-cookie"]: string[]? } By their names in lower case.
---@field body string

---Text, data or bytes. Null is nil by itself, and `api.null` inside a table.
---@alias api.Value string|number|boolean|table|api.Bytes|nil
---@alias api.Handler fun(name: string, payload: any)
---@alias api.Answer { plugin: string, value: any, error: string? }
---@alias api.Event { name: string, payload: any }

---@class api
api = {
  FIRST = 0,
  DEFAULT = 1,
  LATER = 2,
  ---Stands for null inside a table.
  null = {},
  json = {},
}

---Subscribes to an event, or with a trailing `*` to many. Lower priorities run first.
---@param event string
---@param handler api.Handler
---@param options? { priority?: integer, once?: boolean }
---@return api.Handler handler
function api.on(event, handler, options) end

---Removes a function from one event or hook, or from all. True if anything was removed.
---@param event string
---@param handler api.Handler
---@return boolean
---@overload fun(handler: api.Handler): boolean
function api.off(event, handler) end

---Lets any plugin `call` a function.
---@generic F: function
---@param name string
---@param fn F
---@return F
function api.provide(name, fn) end

---Text from this plugin's `[Name.config]` section of plugins.ini, or the default.
---@generic T
---@param key string
---@param default? T
---@return string|T
function api.config(key, default) end

---Makes a function that can wait. Called from plain code, it returns at its first wait.
---@generic F: function
---@param fn F
---@return F
function api.async(fn) end

---Makes bytes of a string, which then leaves the plugin unchanged, and not as text.
---@param content string|api.Bytes
---@return api.Bytes
function api.bytes(content) end

---Marks a table as a map, so that it is one even when it is empty.
---@generic T: table
---@param fields? T
---@return T
function api.map(fields) end

---Sends a request to a host that the option `net` lists, and waits for the response.
---@async
---@param request api.Request
---@return api.Response
function api.http(request) end

---JSON with its keys sorted. Bytes become base64.
---@param value api.Value
---@return string
function api.json.encode(value) end

---Null is nil by itself, and `api.null` inside a table.
---@param json string|api.Bytes
---@return any
function api.json.decode(json) end

-- Written by `npm run stubs` from the table of operations. Do not edit.

---Runs every handler of the event. False if one called `stop()`.
---@param event string
---@param payload? api.Value
---@return boolean
function api.send(event, payload) end

---Skips the remaining handlers of this event, or the remaining functions of this filter.
function api.stop() end

---The result of a provided function. Its error is raised here.
---@param name string
---@param ... api.Value
---@return any
function api.call(name, ...) end

---Adds a function to a hook, for `filter` and `collect`. Lower priorities run first.
---@param name string
---@param fn function
---@param priority? integer
---@return function
function api.hook(name, fn, priority) end

---Passes a value through the functions of a hook. An error in one is raised here.
---@param name string
---@param value api.Value
---@param ... api.Value
---@return any
function api.filter(name, value, ...) end

---Runs all functions of a hook, and lists each plugin's value or error.
---@param name string
---@param ... api.Value
---@return api.Answer[]
function api.collect(name, ...) end

---As `call`, but the function may be async.
---@async
---@param name string
---@param ... api.Value
---@return any
function api.call_async(name, ...) end

---As `filter`, but the functions may be async.
---@async
---@param name string
---@param value api.Value
---@param ... api.Value
---@return any
function api.filter_async(name, value, ...) end

---As `collect`, but the functions may be async, and run side by side.
---@async
---@param name string
---@param ... api.Value
---@return api.Answer[]
function api.collect_async(name, ...) end

---Who sent or called: a plugin, `plugin@host`, `program`, `console` or `host`.
---@return string?
function api.caller() end

---The text of a file in this plugin's own folder, or its bytes.
---@param path string
---@param bytes? boolean|{ bytes?: boolean }
---@return any
function api.resource(path, bytes) end

---Puts a value into the store, which all plugins share unless their keys are private.
---@param key string
---@param value api.Value
---@return boolean
function api.store(key, value) end

---The stored value, if there is one.
---@param key string
---@return any
function api.load(key) end

---Whether the key is in the store.
---@param key string
---@return boolean
function api.has(key) end

---Takes a key out of the store. True if it was there.
---@param key string
---@return boolean
function api.remove(key) end

---The keys of the store that start with the prefix, sorted.
---@param prefix? string
---@return string[]
function api.keys(prefix) end

---Runs the handler with `("timer", "")` after milliseconds, or "5m". Returns an id.
---@param ms number|string
---@param handler api.Handler
---@param repeats? boolean|{ repeat?: boolean }
---@return integer
function api.timer(ms, handler, repeats) end

---Runs the handler at the times of an expression such as "0 7 * * *". Returns an id.
---@param cron string
---@param handler api.Handler
---@param timezone? string
---@return integer
function api.schedule(cron, handler, timezone) end

---Stops one of this plugin's timers or schedules. True if it was still pending.
---@param id integer
---@return boolean
function api.cancel(id) end

---Waits for so many milliseconds, or for a duration such as "5m".
---@async
---@param duration number|string
function api.sleep(duration) end

---Waits for the next such event. Gives its name and payload, or nothing at the timeout.
---@async
---@param event string
---@param timeout? number|string
---@return api.Event?
function api.wait(event, timeout) end

---Milliseconds since the epoch, by the host's clock.
---@return integer
function api.now() end

---Logs a line.
---@param level "DEBUG"|"INFO"|"WARN"|"ERROR"
---@param ... any
function api.log(level, ...) end

---Logs a line at the level DEBUG.
---@param ... any
function api.debug(...) end

---Logs a line at the level INFO.
---@param ... any
function api.info(...) end

---Logs a line at the level WARN.
---@param ... any
function api.warn(...) end

---Logs a line at the level ERROR.
---@param ... any
function api.error(...) end

---Sets how the plugin shows in `list`.
---@param name string
---@param version string
function api.manifest(name, version) end

---Loads that plugin now; true if it is there. A missing required one fails this plugin.
---@param name string
---@param optional? boolean|{ optional?: boolean }
---@return boolean
function api.dependency(name, optional) end

---Has a function run with `ready`, or right after loading if the host is ready already.
---@param fn function
---@return function
function api.on_ready(fn) end

---Has a function run before this plugin is unloaded.
---@param fn function
---@return function
function api.on_unload(fn) end

---Loads a plugin. True if it is loaded afterwards. Lua and JS need `manage = true`.
---@param name string
---@return boolean
function api.load_plugin(name) end

---Unloads a plugin. Lua and JS need `manage = true`, except for the plugin itself.
---@param name string
---@return boolean
function api.unload_plugin(name) end

-- End of the written part.

return api
