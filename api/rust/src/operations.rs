//! The operations, as safe functions.

use std::fmt::Display;
use std::iter::once;
use std::ptr::null;

use crate::abi::{c_text, copy_text, extension, host, Callback};
use crate::calls::{self, arguments, bind_function};
use crate::closures::{bind, bind_once, on_main_thread};
use crate::request::{fetch, or_bytes, register};
use crate::{Result, Value};

pub const FIRST: i32 = 0;
pub const DEFAULT: i32 = 1;
pub const LATER: i32 = 2;

/// A subscription or a function of a hook, for [`off`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handler(Callback);

/// For [`on_with`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Lower runs first. `None` is the plugin's default.
    pub priority: Option<i32>,
    pub once: bool,
}

/// Subscribes to an event, or with a trailing `*` to many.
pub fn on(event: &str, handler: impl Fn(&str, &Value) + Send + Sync + 'static) -> Handler {
    on_with(event, Options::default(), handler)
}

pub fn on_with(
    event: &str,
    options: Options,
    handler: impl Fn(&str, &Value) + Send + Sync + 'static,
) -> Handler {
    let callback = bind(move |name, payload| {
        let is_data = (extension().is_data)(null());
        let payload = if is_data { Value::Data(payload) } else { Value::Text(payload) };
        handler(name, &or_bytes(payload, "payload_bytes", "", 0));
    });
    let priority = options.priority.unwrap_or(i32::MIN);
    (extension().subscribe)(c_text(event).as_ptr(), callback, priority, options.once);
    Handler(callback)
}

/// True if it was still subscribed.
pub fn off(handler: Handler) -> bool {
    (extension().off)(null(), handler.0)
}

/// Runs every handler of the event. False if one called [`stop`].
pub fn send(event: &str, payload: impl Into<Value>) -> bool {
    let payload = payload.into();
    let send =
        if matches!(payload, Value::Text(_)) { extension().send } else { extension().send_data };
    send(c_text(event).as_ptr(), c_text(payload.raw()).as_ptr())
}

/// Skips the remaining handlers of this event, or the remaining functions of this filter.
pub fn stop() {
    (extension().stop)();
}

/// Lets any plugin call a function. Its error, or its panic, is raised in the caller.
pub fn provide<R: Into<Value>>(
    name: &str,
    function: impl Fn(&[Value]) -> Result<R> + Send + Sync + 'static,
) -> bool {
    (extension().provide)(c_text(name).as_ptr(), bind_function(function))
}

/// Adds a function to a hook. In a filter its first argument is the value, which `Ok(())` keeps.
pub fn hook<R: Into<Value>>(
    name: &str,
    function: impl Fn(&[Value]) -> Result<R> + Send + Sync + 'static,
) -> Handler {
    hook_with(name, i32::MIN, function)
}

/// Lower priorities run first.
pub fn hook_with<R: Into<Value>>(
    name: &str,
    priority: i32,
    function: impl Fn(&[Value]) -> Result<R> + Send + Sync + 'static,
) -> Handler {
    Handler(register("hook", Some(name), "", priority.into(), || bind_function(function)).1)
}

/// The result of a provided function.
pub fn call(name: &str, args: &[Value]) -> Result<Value> {
    calls::ask("call", name, arguments(args))
}

/// Passes a value through the functions of a hook.
pub fn filter(name: &str, value: impl Into<Value>, args: &[Value]) -> Result<Value> {
    calls::ask("filter", name, arguments(once(&value.into()).chain(args)))
}

/// Runs all functions of a hook, and lists `{plugin, value}` or `{plugin, error}` for each.
pub fn collect(name: &str, args: &[Value]) -> Result<Value> {
    calls::ask("collect", name, arguments(args))
}

/// As [`call`], but the function may be async. `reply` runs later on the main thread, or is dropped
/// if this plugin is unloaded first. If the result is false, it has run already, with an error.
pub fn call_async(
    name: &str,
    args: &[Value],
    reply: impl FnOnce(Result<Value>) + Send + 'static,
) -> bool {
    calls::ask_async("call_async", name, arguments(args), reply)
}

/// As [`filter`], in the way of [`call_async`].
pub fn filter_async(
    name: &str,
    value: impl Into<Value>,
    args: &[Value],
    reply: impl FnOnce(Result<Value>) + Send + 'static,
) -> bool {
    calls::ask_async("filter_async", name, arguments(once(&value.into()).chain(args)), reply)
}

/// As [`collect`], in the way of [`call_async`]. The functions run side by side.
pub fn collect_async(
    name: &str,
    args: &[Value],
    reply: impl FnOnce(Result<Value>) + Send + 'static,
) -> bool {
    calls::ask_async("collect_async", name, arguments(args), reply)
}

/// Who sent or called: a plugin, `plugin@host`, `program`, `console` or `host`.
pub fn caller() -> Option<String> {
    // This string lasts as long as the plugin, so any thread may read it.
    fetch("caller", "", "")
}

/// Text from this plugin's `[Name.config]` section.
pub fn config(key: &str) -> Option<String> {
    let key = c_text(key);
    // SAFETY: the string is copied at once.
    on_main_thread(move || unsafe { copy_text((extension().config)(key.as_ptr())) })?
}

/// Puts a value into the map that all plugins share.
pub fn store(key: &str, value: impl Into<Value>) -> bool {
    let value = value.into();
    let store =
        if matches!(value, Value::Text(_)) { host().set_data } else { extension().store_data };
    store(c_text(key).as_ptr(), c_text(value.raw()).as_ptr())
}

pub fn load(key: &str) -> Option<Value> {
    let (name, key) = (key.to_owned(), c_text(key));
    on_main_thread(move || {
        // SAFETY: the string is copied at once.
        let text = unsafe { copy_text((host().get_data)(key.as_ptr())) }?;
        Some(if (extension().is_data)(key.as_ptr()) {
            Value::Data(text)
        } else {
            or_bytes(Value::Text(text), "load_bytes", &name, 0)
        })
    })?
}

pub fn has(key: &str) -> bool {
    (host().has_data)(c_text(key).as_ptr())
}

/// True if the key was there.
pub fn remove(key: &str) -> bool {
    (host().delete_data)(c_text(key).as_ptr())
}

/// The keys that start with the prefix, sorted.
pub fn keys(prefix: &str) -> Vec<String> {
    let prefix = c_text(prefix);
    let keys = on_main_thread(move || {
        let list = (extension().keys)(prefix.as_ptr());
        // SAFETY: the list ends with a null, and is copied at once.
        (!list.is_null())
            .then(|| (0..).map_while(|index| unsafe { copy_text(*list.add(index)) }).collect())
    });
    keys.flatten().unwrap_or_default()
}

/// Returns an id for [`cancel`].
pub fn timer(milliseconds: u32, handler: impl Fn() + Send + Sync + 'static, repeat: bool) -> u64 {
    (host().set_timer)(milliseconds, bind(move |_, _| handler()), repeat)
}

/// The same with a duration such as "5m".
pub fn timer_text(duration: &str, handler: impl Fn() + Send + Sync + 'static, repeat: bool) -> u64 {
    register("timer", None, duration, repeat.into(), || bind(move |_, _| handler())).0
}

/// Runs at the times of an expression such as "0 7 * * *". Returns an id for [`cancel`].
pub fn schedule(cron: &str, handler: impl Fn() + Send + Sync + 'static, zone: Option<&str>) -> u64 {
    register("schedule", zone, cron, 0, || bind(move |_, _| handler())).0
}

/// True if that was a pending timer or schedule of this plugin.
pub fn cancel(id: u64) -> bool {
    (host().cancel_timer)(id)
}

/// Milliseconds since the epoch, by the host's clock.
pub fn now() -> i64 {
    (extension().now)()
}

pub fn log(level: &str, message: impl Display) {
    (host().log)(c_text(level).as_ptr(), c_text(&message.to_string()).as_ptr());
}

pub fn debug(message: impl Display) {
    log("DEBUG", message);
}

pub fn info(message: impl Display) {
    log("INFO", message);
}

pub fn warn(message: impl Display) {
    log("WARN", message);
}

pub fn error(message: impl Display) {
    log("ERROR", message);
}

/// Loads that plugin now; true if it is there. A missing required one fails this plugin.
pub fn dependency(name: &str, optional: bool) -> bool {
    (extension().depend)(c_text(name).as_ptr(), optional)
}

/// Has code run with `ready`, or right after loading if the host is ready already.
pub fn on_ready(code: impl FnOnce() + Send + 'static) {
    register("on_ready", None, "", 0, || bind_once(code));
}

/// Has code run before this plugin is unloaded.
pub fn on_unload(code: impl FnOnce() + Send + 'static) {
    (extension().on_unload)(bind_once(code));
}

pub fn load_plugin(name: &str) -> bool {
    (host().load_plugin)(c_text(name).as_ptr())
}

pub fn unload_plugin(name: &str) -> bool {
    (host().unload_plugin)(c_text(name).as_ptr())
}
