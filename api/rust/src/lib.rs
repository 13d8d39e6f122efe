//! Write plugbus plugins in Rust.
//!
//! ```no_run
//! plugbus::plugin!("Echo", "1.0.0", start);
//!
//! fn start() -> plugbus::Result<()> {
//!     plugbus::on("ping", |_name, payload| {
//!         plugbus::send("pong", payload);
//!     });
//!     Ok(())
//! }
//! ```
//!
//! Every function may be called from any thread, and handlers run on the main one. A panic is
//! logged, and never reaches the host. An operation that fails is logged, and returns false, 0 or
//! `None`.

#[doc(hidden)]
pub mod abi;
mod base64;
mod calls;
mod closures;
mod deferred;
mod operations;
mod request;
mod value;

pub use deferred::{defer, Deferred};
pub use operations::*;
pub use value::Value;

/// Any error will do, a string too: `Err("no sensor".into())`.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Makes the library a plugin: `plugin!(name, version, start)` or `plugin!(name, version, start,
/// stop)`.
///
/// The name and the version are its manifest. `start` is a `fn() -> Result<()>`, whose error fails
/// the plugin. `stop` is a `fn()` that runs last, and is the place to join threads.
#[macro_export]
macro_rules! plugin {
    ($name:expr, $version:expr, $start:expr) => {
        $crate::plugin!($name, $version, $start, || {});
    };
    ($name:expr, $version:expr, $start:expr, $stop:expr) => {
        const _: () = {
            use $crate::abi;

            #[no_mangle]
            #[allow(non_upper_case_globals)]
            static plugin_host_extension: abi::ExtensionSlot = abi::ExtensionSlot::empty();

            #[no_mangle]
            extern "C" fn plugin_get_info() -> &'static abi::Info {
                static INFO: abi::Info =
                    abi::Info::new(concat!($name, "\0"), concat!($version, "\0"));
                &INFO
            }

            #[no_mangle]
            extern "C" fn plugin_init(host: &'static abi::Host) -> bool {
                abi::init(host, &plugin_host_extension, $start)
            }

            #[no_mangle]
            extern "C" fn plugin_shutdown() {
                abi::shutdown($stop)
            }
        };
    };
}
