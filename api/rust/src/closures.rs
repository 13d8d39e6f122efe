//! Keeps the closures that the host may call, and keeps their panics from it.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{mpsc, Arc, Mutex, MutexGuard, PoisonError};

use crate::abi::{self, Callback, Text};

type Closure = Arc<dyn Fn(&str, String) + Send + Sync>;

static CLOSURES: Mutex<BTreeMap<usize, Closure>> = Mutex::new(BTreeMap::new());
static NEXT_KEY: AtomicUsize = AtomicUsize::new(1);
/// The place of a panic is known only to the hook.
static LAST_PANIC: Mutex<String> = Mutex::new(String::new());

thread_local! {
    // It has no destructor, which would keep the library mapped.
    static CATCHING: Cell<bool> = const { Cell::new(false) };
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn describe_panics() {
    panic::set_hook(Box::new(|info| {
        let description = info.to_string().replacen(":\n", ": ", 1);
        if CATCHING.get() {
            *lock(&LAST_PANIC) = description;
        } else {
            crate::error(format!("a thread {description}"));
        }
    }));
}

pub(crate) fn without_panic<T>(code: impl FnOnce() -> T) -> Result<T, String> {
    let outer = CATCHING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(code));
    CATCHING.set(outer);
    outcome.map_err(|payload| {
        // Dropping it could panic again.
        std::mem::forget(payload);
        std::mem::take(&mut *lock(&LAST_PANIC))
    })
}

pub(crate) fn logging_panic(code: impl FnOnce()) {
    if let Err(description) = without_panic(code) {
        crate::error(description);
    }
}

unsafe extern "C" fn run(key: usize, name: Text, payload: Text) {
    // Not under the lock: a closure may register others.
    let Some(closure) = lock(&CLOSURES).get(&key).cloned() else { return };
    let (name, payload) = (abi::copy_text(name), abi::copy_text(payload));
    logging_panic(move || closure(&name.unwrap_or_default(), payload.unwrap_or_default()));
}

extern "C" fn forget(key: usize) {
    let closure = lock(&CLOSURES).remove(&key);
    logging_panic(|| drop(closure));
}

pub(crate) fn forget_all() {
    let closures = std::mem::take(&mut *lock(&CLOSURES));
    closures.into_values().for_each(|closure| logging_panic(|| drop(closure)));
}

/// The host has it dropped when nothing is registered with it any more.
pub(crate) fn bind(closure: impl Fn(&str, String) + Send + Sync + 'static) -> Callback {
    let key = NEXT_KEY.fetch_add(1, Ordering::Relaxed);
    lock(&CLOSURES).insert(key, Arc::new(closure));
    (abi::extension().bind)(run, key, forget)
}

/// For code that runs at most once.
pub(crate) fn bind_once(code: impl FnOnce() + Send + 'static) -> Callback {
    let code = Mutex::new(Some(code));
    bind(move |_, _| {
        let taken = lock(&code).take();
        if let Some(code) = taken {
            code();
        }
    })
}

/// The host's strings last only until the next call, so no other thread may come in between.
pub(crate) fn on_main_thread<T: Send + 'static>(
    read: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    if abi::is_main_thread() {
        return Some(read());
    }
    let (sender, receiver) = mpsc::channel();
    let callback = bind_once(move || drop(sender.send(read())));
    ((abi::host().set_timer)(0, callback, false) != 0).then(|| receiver.recv().ok())?
}
