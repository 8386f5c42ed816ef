//! The decoders of tables and workbooks panic on some damaged files. Here such a panic becomes an error.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local! {
    static DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread would be reported as a damaged file, and so needs no message.
pub(crate) fn is_expecting_panic() -> bool {
    DECODING.get()
}

pub(crate) fn guarded<T, E: ToString>(decode: impl FnOnce() -> Result<T, E>) -> Result<T, String> {
    let before = DECODING.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(before);
    let cause = |panic: Box<dyn std::any::Any + Send>| {
        let text = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        text.filter(|text| text.contains("implemented"))
            .unwrap_or("its contents are malformed")
            .to_owned()
    };
    outcome.map_err(cause)?.map_err(|error| error.to_string())
}
