// SPDX-License-Identifier: MPL-2.0

//! What is wrong with an input that plays all the same.

use parking_lot::Mutex;

use crate::log;

/// A damaged archive could otherwise flood the bus.
const MOST_WARNINGS: usize = 64;

#[derive(Default)]
pub struct Warnings(Mutex<List>);

#[derive(Default)]
struct List {
    all: Vec<String>,
    reported: usize,
}

impl Warnings {
    pub(super) fn add(&self, warning: String) {
        log::debug!("Warning: {warning}");
        let all = &mut self.0.lock().all;
        if all.len() < MOST_WARNINGS && !all.contains(&warning) {
            all.push(warning);
        }
    }

    /// Runs `attempt`, and returns its warnings instead of recording them.
    pub fn catch<T>(&self, attempt: impl FnOnce() -> T) -> (T, Vec<String>) {
        let earlier = std::mem::take(&mut *self.0.lock());
        let result = attempt();
        (result, std::mem::replace(&mut *self.0.lock(), earlier).all)
    }

    /// Those since the last call.
    pub fn take(&self) -> Vec<String> {
        let mut list = self.0.lock();
        let fresh = list.all[list.reported..].to_vec();
        list.reported = list.all.len();
        fresh
    }
}
