// SPDX-License-Identifier: MPL-2.0

//! The threads that convert.

use std::num::NonZeroUsize;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rayon::iter::{ParallelBridge, ParallelIterator};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::signals;

/// Takes `items` in order until the user interrupts, and works on them side by side. Calls may nest, and then
/// share the same threads: by default one per processor. A lone item needs none of them.
pub fn for_each<T: Send>(
    items: impl Iterator<Item = T> + Send,
    threads: Option<NonZeroUsize>,
    work: impl Fn(T) + Sync,
) {
    static POOL: OnceLock<Option<ThreadPool>> = OnceLock::new();
    let mut items = until_interrupted(items);
    let opening: Vec<_> = items.by_ref().take(2).collect();
    let pool = match opening.len() {
        0 | 1 => &None,
        _ => POOL.get_or_init(|| ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).build().ok()),
    };
    let (items, work) = (opening.into_iter().chain(items), &work);
    match pool {
        Some(pool) => pool.install(|| items.par_bridge().for_each(work)),
        None => {
            for item in items {
                work(item);
            }
        }
    }
}

/// The threads for an encoder that starts its own: all of them if it is alone.
pub struct ThreadShare {
    pub count: usize,
}

static THREAD_SHARES: AtomicUsize = AtomicUsize::new(0);

impl ThreadShare {
    pub fn take(threads: Option<NonZeroUsize>) -> Self {
        let all = threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
        Self { count: all.div_ceil(THREAD_SHARES.fetch_add(1, Relaxed) + 1) }
    }
}

impl Drop for ThreadShare {
    fn drop(&mut self) {
        THREAD_SHARES.fetch_sub(1, Relaxed);
    }
}

fn until_interrupted<T>(mut items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    std::iter::from_fn(move || if signals::is_stopping() { None } else { items.next() }).fuse()
}
