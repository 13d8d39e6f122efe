//! The operations, as safe functions.

use std::fmt::Display;
use std::ptr::null;
use std::sync::mpsc;

use crate::abi::{self, c_text, copy_text, extension, host, Callback};
use crate::closures::{bind, bind_once, without_panic};
use crate::{Result, Value};

pub const FIRST: i32 = 0;
pub const DEFAULT: i32 = 1;
pub const LATER: i32 = 2;

/// A subscription, for [`off`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handler(Callback);

/// For [`on_with`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Lower runs first. `None` is the plugin's default.
    pub priority: Option<i32>,
    pub once: bool,
}

/// The host's strings last only until the next call, so no other thread may come in between.
fn on_main_thread<T: Send + 'static>(read: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    if abi::is_main_thread() {
        return Some(read());
    }
    let (sender, receiver) = mpsc::channel();
    let callback = bind_once(move || drop(sender.send(read())));
    ((host().set_timer)(0, callback, false) != 0).then(|| receiver.recv().ok())?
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
        handler(name, &if is_data { Value::Data(payload) } else { Value::Text(payload) });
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
    send(c_text(event).as_ptr(), c_text(payload.as_str()).as_ptr())
}

/// Inside a handler: the remaining handlers of this event are skipped.
pub fn stop() {
    (extension().stop)();
}

/// Lets any plugin call a function. Its error, or its panic, is raised in the caller.
pub fn provide<R: Into<Value>>(
    name: &str,
    function: impl Fn(&[Value]) -> Result<R> + Send + Sync + 'static,
) -> bool {
    let callback = bind(move |_, json| {
        let args = Value::Data(json).as_list().unwrap_or_default();
        let outcome =
            without_panic(|| function(&args).map(Into::into).map_err(|error| error.to_string()));
        match outcome.and_then(|result| result) {
            Ok(result) => (extension().finish)(c_text(&result.to_json()).as_ptr(), null(), null()),
            Err(message) => (extension().finish)(null(), null(), c_text(&message).as_ptr()),
        };
    });
    (extension().provide)(c_text(name).as_ptr(), callback)
}

/// The result of a provided function.
pub fn call(name: &str, args: &[Value]) -> Result<Value> {
    let (name, args) = (c_text(name), c_text(Value::from(args).as_str()));
    // SAFETY: each string is copied before the next call.
    let outcome = on_main_thread(move || unsafe {
        let result = copy_text((extension().call)(name.as_ptr(), args.as_ptr()));
        result.ok_or_else(|| copy_text((extension().call_error)()).unwrap_or_default())
    });
    Ok(Value::from_json(&outcome.ok_or("the plugin has been unloaded")??))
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
    store(c_text(key).as_ptr(), c_text(value.as_str()).as_ptr())
}

pub fn load(key: &str) -> Option<Value> {
    let key = c_text(key);
    on_main_thread(move || {
        // SAFETY: the string is copied at once.
        let text = unsafe { copy_text((host().get_data)(key.as_ptr())) }?;
        Some(if (extension().is_data)(key.as_ptr()) {
            Value::Data(text)
        } else {
            Value::Text(text)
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

/// True if that was a pending timer of this plugin.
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
