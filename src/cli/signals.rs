//! Ctrl-C, SIGTERM and a closed terminal.

use super::exit::Exit;
use crate::base::Cancel;

/// From now on the first signal asks the work to stop and save, and a second ends the program.
/// A signal that the parent ignores, as `nohup` does SIGHUP, stays ignored.
#[cfg(unix)]
pub(super) fn catch() -> Cancel {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    let cancel = Cancel::default();
    for signal in [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal)) {
        // A closing terminal sends two hang-ups: its own and the shell's.
        if signal != SIGHUP {
            let code = Exit::Interrupted as i32;
            let _ =
                signal_hook::flag::register_conditional_shutdown(signal, code, cancel.flag.clone());
        }
        // Should this fail, a signal kills the program, and the journal still has the results.
        let _ = signal_hook::flag::register(signal, cancel.flag.clone());
    }
    cancel
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// From now on the first Ctrl-C asks the work to stop and save, and a second ends the program.
#[cfg(not(unix))]
pub(super) fn catch() -> Cancel {
    let cancel = Cancel::default();
    let shared = cancel.clone();
    // It fails only if the host program has its own handler, which then decides.
    let _ = ctrlc::set_handler(move || {
        if shared.is_requested() {
            std::process::exit(Exit::Interrupted as i32);
        }
        shared.request();
    });
    cancel
}
