//! Both ends of calls, filters and collects.

use std::ptr::null;

use crate::abi::{self, c_text, copy_text, extension, Callback, Text};
use crate::closures::{bind, logging_panic, on_main_thread, without_panic};
use crate::request::{exact_json, fetch, or_bytes, Request, EMPTY};
use crate::{Result, Value};

/// Makes a provided function or a hook's function.
pub(crate) fn bind_function<R: Into<Value>>(
    function: impl Fn(&[Value]) -> Result<R> + Send + Sync + 'static,
) -> Callback {
    bind(move |_, json| {
        let items = Value::Data(json).as_list().unwrap_or_default().into_iter().enumerate();
        let args: Vec<_> =
            items.map(|(index, item)| or_bytes(item, "argument_bytes", "", index)).collect();
        let outcome =
            without_panic(|| function(&args).map(Into::into).map_err(|error| error.to_string()));
        let finish = extension().finish;
        match outcome.and_then(|result| result) {
            Ok(result) => finish(c_text(&exact_json(&result)).as_ptr(), null(), null()),
            Err(message) => finish(null(), null(), c_text(&message).as_ptr()),
        };
    })
}

pub(crate) fn arguments<'a>(values: impl IntoIterator<Item = &'a Value>) -> String {
    format!("[{}]", values.into_iter().map(exact_json).collect::<Vec<_>>().join(","))
}

pub(crate) fn ask(operation: &'static str, name: &str, args: String) -> Result<Value> {
    if operation != "call" && abi::request().is_none() {
        return Err("the host has no hooks".into());
    }
    let name = name.to_owned();
    // SAFETY: each string is copied before the next call.
    let outcome = on_main_thread(move || unsafe {
        let json = match operation {
            "call" => copy_text((extension().call)(c_text(&name).as_ptr(), c_text(&args).as_ptr())),
            _ => fetch(operation, &name, &args),
        };
        json.map(|json| or_bytes(Value::from_json(&json), "call_bytes", "", 0))
            .ok_or_else(|| copy_text((extension().call_error)()).unwrap_or_default())
    });
    Ok(outcome.ok_or("the plugin has been unloaded")??)
}

type Reply = Option<Box<dyn FnOnce(Result<Value>) + Send>>;

/// # Safety
/// `context` is from `ask_async` and not yet dropped, and the strings are valid or null.
unsafe extern "C" fn run_reply(context: usize, json: Text, error: Text) {
    let Some(reply) = (*(context as *mut Reply)).take() else { return };
    let outcome = match copy_text(json) {
        Some(json) => Ok(or_bytes(Value::from_json(&json), "payload_bytes", "", 0)),
        None => Err(copy_text(error).unwrap_or_default().into()),
    };
    logging_panic(|| reply(outcome));
}

/// # Safety
/// `context` is from `ask_async`, and is not used again.
unsafe extern "C" fn drop_reply(context: usize) {
    logging_panic(|| drop(Box::from_raw(context as *mut Reply)));
}

pub(crate) fn ask_async(
    operation: &str,
    name: &str,
    args: String,
    reply: impl FnOnce(Result<Value>) + Send + 'static,
) -> bool {
    let context = Box::into_raw(Box::<Reply>::new(Some(Box::new(reply)))) as usize;
    let mut request = Request { reply: Some(run_reply), context, drop: Some(drop_reply), ..EMPTY };
    let is_accepted = request.send(operation, Some(name), &args) != 0;
    if !is_accepted {
        // SAFETY: a host that refuses does not touch the context.
        unsafe {
            run_reply(context, null(), c"the host has refused the call".as_ptr());
            drop_reply(context);
        }
    }
    is_accepted
}
