//! An answer that a provided function or a hook gives later.

use std::fmt::Display;

use crate::request::{ask, exact_json};
use crate::Value;

/// From [`defer`]. Any thread may answer. If it is dropped first, the call ends with an error.
#[derive(Debug)]
#[must_use = "dropping it ends the call with an error"]
pub struct Deferred(u64);

/// Inside a provided function or a hook, which then returns `Ok(())`: puts off its answer.
///
/// It fails if the caller cannot wait.
pub fn defer() -> crate::Result<Deferred> {
    match ask("defer", None, "", 0) {
        0 => Err("the answer cannot be put off".into()),
        id => Ok(Deferred(id)),
    }
}

impl Deferred {
    /// False if the call has ended before, at its deadline for instance.
    pub fn answer(mut self, result: impl Into<Value>) -> bool {
        self.end("answer", &exact_json(&result.into()))
    }

    /// The same for an error, which is raised in the caller.
    pub fn answer_error(mut self, error: impl Display) -> bool {
        self.end("answer_error", &error.to_string())
    }

    fn end(&mut self, operation: &str, text: &str) -> bool {
        let id = std::mem::take(&mut self.0);
        id != 0 && ask(operation, None, text, id as i64) != 0
    }
}

impl Drop for Deferred {
    fn drop(&mut self) {
        self.end("answer_error", "it dropped the call without an answer");
    }
}
