//! Independent pieces of work on all cores, with their results in order.

use std::sync::{Mutex, PoisonError};
use std::thread;

/// `work` on each of `items`. The results do not depend on the number of threads.
pub(crate) fn map_in_order<T: Send, R: Send>(
    items: Vec<T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    // Asking for the number of cores reads several files.
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    let threads = if items.len() > 1 { cores().min(items.len()) } else { 1 };
    let waiting = Mutex::new(items.into_iter().enumerate());
    let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
    let share = || std::iter::from_fn(next).map(|(at, item)| (at, work(item))).collect::<Vec<_>>();
    let mut results = thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let helper = |_| thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, share).ok();
        let helpers: Vec<_> = (1..threads).filter_map(helper).collect();
        let mut results = share();
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|(at, _)| *at);
    results.into_iter().map(|(_, result)| result).collect()
}
