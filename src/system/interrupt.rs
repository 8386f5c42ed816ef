//! Ctrl-C and SIGTERM.

use crate::failure::Exit;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static SIGNALLED: AtomicBool = AtomicBool::new(false);

/// From now on the first signal asks the work to stop and save, and a second ends the program.
pub(crate) fn catch() {
    // It fails only if the host program has its own handler, which then decides.
    let _ = ctrlc::set_handler(|| {
        if SIGNALLED.swap(true, Relaxed) {
            std::process::exit(Exit::Interrupted as i32);
        }
    });
}

pub(crate) fn signalled() -> bool {
    SIGNALLED.load(Relaxed)
}
