---@meta api
-- The operations of plugbus, for the Lua language server. The host never runs this file.

---Text, or data. Null is nil by itself, and `api.null` inside a table.
---@alias api.Value string|number|boolean|table|nil
---@alias api.Handler fun(name: string, payload: any)

---@class api
api = {
  FIRST = 0,
  DEFAULT = 1,
  LATER = 2,
  ---Stands for null inside a table.
  null = {},
}

---Subscribes to an event, or with a trailing `*` to many. Lower priorities run first.
---@param event string
---@param handler api.Handler
---@param options? { priority?: integer, once?: boolean }
---@return api.Handler handler
function api.on(event, handler, options) end

---Unsubscribes a handler from one event, or from all. True if anything was removed.
---@param event string
---@param handler api.Handler
---@return boolean
---@overload fun(handler: api.Handler): boolean
function api.off(event, handler) end

---Runs every handler of the event. False if one called `stop()`.
---@param event string
---@param payload? api.Value
---@return boolean
function api.send(event, payload) end

---Inside a handler: the remaining handlers of this event are skipped.
function api.stop() end

---Lets any plugin `call` a function.
---@generic F: function
---@param name string
---@param fn F
---@return F
function api.provide(name, fn) end

---The result of a provided function. Its error is raised here.
---@param name string
---@param ... api.Value
---@return any
function api.call(name, ...) end

---Text from this plugin's `[Name.config]` section of plugins.ini, or the default.
---@generic T
---@param key string
---@param default? T
---@return string|T
function api.config(key, default) end

---Puts a value into the map that all plugins share.
---@param key string
---@param value api.Value
---@return boolean
function api.store(key, value) end

---The stored value, or nil.
---@param key string
---@return any
function api.load(key) end

---@param key string
---@return boolean
function api.has(key) end

---True if the key was there.
---@param key string
---@return boolean
function api.remove(key) end

---The keys that start with the prefix, sorted.
---@param prefix? string
---@return string[]
function api.keys(prefix) end

---Runs the handler with `("timer", "")` after `ms` milliseconds. Returns an id for `cancel`.
---@param ms number
---@param handler api.Handler
---@param repeats? boolean|{ repeat?: boolean }
---@return integer id
function api.timer(ms, handler, repeats) end

---True if that was a pending timer of this plugin.
---@param id integer
---@return boolean
function api.cancel(id) end

---Milliseconds since the epoch, by the host's clock.
---@return number
function api.now() end

---@param level "DEBUG"|"INFO"|"WARN"|"ERROR"
---@param ... any
function api.log(level, ...) end

---@param ... any
function api.debug(...) end

---@param ... any
function api.info(...) end

---@param ... any
function api.warn(...) end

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

---Has a function run before this plugin is unloaded.
---@param fn fun()
---@return fun() fn
function api.on_unload(fn) end

---Needs `manage = true`. True if the plugin is loaded afterwards.
---@param name string
---@return boolean
function api.load_plugin(name) end

---Needs `manage = true`, except for the plugin itself.
---@param name string
---@return boolean
function api.unload_plugin(name) end

return api
