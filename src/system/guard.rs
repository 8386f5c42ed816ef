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
    outcome.map_err(|_| "its contents are malformed".to_owned())?.map_err(|error| error.to_string())
}
