//! The binary interface, as `plugin_api.h` declares it. Only `plugin!` should use this.

use std::ffi::{c_char, CStr, CString};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicPtr, Ordering};
use std::sync::OnceLock;
use std::thread::{self, ThreadId};

use crate::closures;
use crate::request::Request;

pub(crate) type Text = *const c_char;
/// What `bind` returns. It stands where C has a function pointer.
pub(crate) type Callback = usize;

#[repr(C)]
#[derive(Clone, Copy)]
struct Dependency {
    name: Text,
    kind: u8,
}

#[repr(C)]
pub struct Info {
    name: Text,
    version: Text,
    abi_version: u32,
    priority: c_char,
    dependencies: [Dependency; 128],
}

// SAFETY: its pointers lead to constant strings.
unsafe impl Sync for Info {}

impl Info {
    /// Both end with a NUL.
    pub const fn new(name: &'static str, version: &'static str) -> Self {
        Info {
            name: name.as_ptr().cast(),
            version: version.as_ptr().cast(),
            abi_version: 1,
            priority: 1,
            dependencies: [Dependency { name: null(), kind: 0 }; 128],
        }
    }
}

#[repr(C)]
pub struct Host {
    send_event: usize,
    register_event: usize,
    unregister_event: usize,
    pub(crate) load_plugin: extern "C" fn(Text) -> bool,
    pub(crate) unload_plugin: extern "C" fn(Text) -> bool,
    pub(crate) log: extern "C" fn(Text, Text),
    pub(crate) set_data: extern "C" fn(Text, Text) -> bool,
    pub(crate) get_data: extern "C" fn(Text) -> Text,
    pub(crate) has_data: extern "C" fn(Text) -> bool,
    pub(crate) delete_data: extern "C" fn(Text) -> bool,
    pub(crate) set_timer: extern "C" fn(u32, Callback, bool) -> u64,
    pub(crate) cancel_timer: extern "C" fn(u64) -> bool,
}

/// The part that every host has. `request` may follow it.
#[repr(C)]
pub(crate) struct Extension {
    size: usize,
    pub send: extern "C" fn(Text, Text) -> bool,
    pub off: extern "C" fn(Text, Callback) -> bool,
    pub keys: extern "C" fn(Text) -> *const Text,
    pub now: extern "C" fn() -> i64,
    pub on_unload: extern "C" fn(Callback) -> bool,
    pub depend: extern "C" fn(Text, bool) -> bool,
    pub subscribe: extern "C" fn(Text, Callback, i32, bool) -> bool,
    pub stop: extern "C" fn() -> bool,
    pub send_data: extern "C" fn(Text, Text) -> bool,
    pub store_data: extern "C" fn(Text, Text) -> bool,
    pub is_data: extern "C" fn(Text) -> bool,
    pub provide: extern "C" fn(Text, Callback) -> bool,
    pub finish: extern "C" fn(Text, Text, Text) -> bool,
    pub call: extern "C" fn(Text, Text) -> Text,
    pub call_error: extern "C" fn() -> Text,
    pub config: extern "C" fn(Text) -> Text,
    pub bind: extern "C" fn(
        unsafe extern "C" fn(usize, Text, Text),
        usize,
        extern "C" fn(usize),
    ) -> Callback,
}

#[repr(transparent)]
pub struct ExtensionSlot(AtomicPtr<Extension>);

impl ExtensionSlot {
    pub const fn empty() -> Self {
        ExtensionSlot(AtomicPtr::new(null_mut()))
    }
}

struct Connection {
    host: *const Host,
    extension: *const Extension,
    main_thread: ThreadId,
}

// SAFETY: the host's tables are never freed, and serve calls from any thread.
unsafe impl Send for Connection {}
unsafe impl Sync for Connection {}

static CONNECTION: OnceLock<Connection> = OnceLock::new();

fn connection() -> &'static Connection {
    CONNECTION.get().expect("plugbus works only inside a plugin that a host has started")
}

/// A copy of the pointers, since the host changes them when it unloads the plugin.
pub(crate) fn host() -> Host {
    // SAFETY: see Connection.
    unsafe { connection().host.read_volatile() }
}

pub(crate) fn extension() -> Extension {
    // SAFETY: see Connection. `init` has checked its size.
    unsafe { connection().extension.read_volatile() }
}

pub(crate) fn request() -> Option<extern "C" fn(Text, &mut Request) -> i64> {
    let table = connection().extension;
    // SAFETY: see Connection. The size says that the slot is there.
    unsafe {
        ((*table).size > size_of::<Extension>()).then(|| {
            table.add(1).cast::<extern "C" fn(Text, &mut Request) -> i64>().read_volatile()
        })
    }
}

pub(crate) fn is_main_thread() -> bool {
    thread::current().id() == connection().main_thread
}

/// A C string ends at the first NUL.
pub(crate) fn c_text(text: &str) -> CString {
    CString::new(text.split('\0').next().unwrap_or_default()).unwrap_or_default()
}

/// # Safety
/// `text` is null, or a C string that stays valid during this call.
pub(crate) unsafe fn copy_text(text: Text) -> Option<String> {
    (!text.is_null()).then(|| CStr::from_ptr(text).to_string_lossy().into_owned())
}

pub fn init(host: &'static Host, slot: &ExtensionSlot, start: fn() -> crate::Result<()>) -> bool {
    let extension = slot.0.load(Ordering::Acquire);
    // SAFETY: every version of the table starts with its size.
    if extension.is_null() || unsafe { extension.cast::<usize>().read() } < size_of::<Extension>() {
        (host.log)(
            c"ERROR".as_ptr(),
            c"this host lacks operations that Rust plugins need".as_ptr(),
        );
        return false;
    }
    let main_thread = thread::current().id();
    CONNECTION.get_or_init(|| Connection { host, extension, main_thread });
    closures::describe_panics();
    let outcome = closures::without_panic(|| start().map_err(|error| error.to_string()));
    outcome.and_then(|result| result).map_err(crate::error).is_ok()
}

pub fn shutdown(stop: fn()) {
    // First, so that a thread which waits for one of them gives up and can be joined.
    closures::forget_all();
    closures::logging_panic(stop);
    closures::forget_all();
}
