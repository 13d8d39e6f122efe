//! The operations that share the slot `request`, which an older host does not have.

use std::ptr::null;

use crate::abi::{self, c_text, copy_text, Callback, Text};
use crate::{base64, Value};

/// `PluginRequest`.
#[repr(C)]
pub(crate) struct Request {
    pub name: Text,
    pub text: Text,
    pub number: i64,
    pub handler: Callback,
    pub bytes: Text,
    pub size: usize,
    pub reply: Option<unsafe extern "C" fn(usize, Text, Text)>,
    pub context: usize,
    pub drop: Option<unsafe extern "C" fn(usize)>,
}

pub(crate) const EMPTY: Request = Request {
    name: null(),
    text: null(),
    number: 0,
    handler: 0,
    bytes: null(),
    size: 0,
    reply: None,
    context: 0,
    drop: None,
};

impl Request {
    /// An id, 1 for success, or 0.
    pub fn send(&mut self, operation: &str, name: Option<&str>, text: &str) -> u64 {
        let Some(request) = abi::request() else { return 0 };
        let (name, text) = (name.map(c_text), c_text(text));
        self.name = name.as_ref().map_or(null(), |name| name.as_ptr());
        self.text = text.as_ptr();
        request(c_text(operation).as_ptr(), self) as u64
    }
}

pub(crate) fn ask(operation: &str, name: Option<&str>, text: &str, number: i64) -> u64 {
    Request { number, ..EMPTY }.send(operation, name, text)
}

/// `handler` is bound only if the host can take it, or nothing would ever drop it.
pub(crate) fn register(
    operation: &str,
    name: Option<&str>,
    text: &str,
    number: i64,
    handler: impl FnOnce() -> Callback,
) -> (u64, Callback) {
    let handler = if abi::request().is_some() { handler() } else { 0 };
    (Request { number, handler, ..EMPTY }.send(operation, name, text), handler)
}

/// For an operation that gives a string. Only the main thread can be sure that it is still there.
pub(crate) fn fetch(operation: &str, name: &str, text: &str) -> Option<String> {
    let mut request = EMPTY;
    request.send(operation, Some(name), text);
    // SAFETY: the string is copied at once.
    unsafe { copy_text(request.bytes) }
}

/// Bytes come as base64 text. `question` is the operation that knows whether this is such text.
pub(crate) fn or_bytes(value: Value, question: &str, key: &str, index: usize) -> Value {
    match value {
        Value::Text(text)
            if base64::is_valid(&text) && ask(question, Some(key), "", index as i64) != 0 =>
        {
            Value::from_base64(&text)
        }
        other => other,
    }
}

/// JSON in which the host cannot take text for bytes.
pub(crate) fn exact_json(value: &Value) -> String {
    match value {
        Value::Text(text) if base64::is_valid(text) && abi::request().is_some() => {
            format!("t\"{text}\"")
        }
        _ => value.to_json(),
    }
}
