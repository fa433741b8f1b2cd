// SPDX-License-Identifier: MPL-2.0

//! What all views of one input share: warnings, the work done, and the signal to stop.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use parking_lot::Mutex;

use crate::error::{Error, Result};
use crate::limits::Limit;

/// A damaged archive could otherwise flood the bus.
const MOST_WARNINGS: usize = 64;

/// Work is counted in bytes read; the smallest read costs about as much as this many.
const LEAST_CHARGE: u64 = 64;
const BASE_ALLOWANCE: u64 = 1 << 30;
const ALLOWANCE_PER_BYTE: u64 = 32;
/// Lifts the limit, which is safe while a pipe is read only from front to back.
const UNKNOWN_SIZE: u64 = u64::MAX;

#[derive(Default)]
pub struct Ledger {
    interrupted: AtomicBool,
    metered: AtomicBool,
    work: AtomicU64,
    file_size: AtomicU64,
    warnings: Mutex<Warnings>,
}

#[derive(Default)]
struct Warnings {
    all: Vec<String>,
    reported: usize,
}

impl Ledger {
    /// While set, every read fails with [`Error::Interrupted`].
    pub fn set_interrupted(&self, interrupted: bool) {
        self.interrupted.store(interrupted, Relaxed);
    }

    pub fn check_interrupted(&self) -> Result<()> {
        if self.interrupted.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Runs `open` with work limited in proportion to the file's size, because
    /// directory entries that overlap can make a small file cost any amount.
    pub fn meter<T>(&self, file_size: Option<u64>, open: impl FnOnce() -> T) -> T {
        self.work.store(0, Relaxed);
        self.file_size.store(file_size.unwrap_or(UNKNOWN_SIZE), Relaxed);
        self.metered.store(true, Relaxed);
        let result = open();
        self.metered.store(false, Relaxed);
        result
    }

    pub(super) fn learn_size(&self, file_size: u64) {
        if self.file_size.load(Relaxed) == UNKNOWN_SIZE {
            self.file_size.store(file_size, Relaxed);
        }
    }

    pub(super) fn add_size(&self, size: u64) {
        self.file_size.store(self.file_size.load(Relaxed).saturating_add(size), Relaxed);
    }

    pub(super) fn charge(&self, bytes: u64) -> Result<()> {
        self.check_interrupted()?;
        if !self.metered.load(Relaxed) {
            return Ok(());
        }
        let bytes = bytes.max(LEAST_CHARGE);
        let work = self.work.fetch_add(bytes, Relaxed) + bytes;
        let allowance = self.file_size.load(Relaxed).saturating_mul(ALLOWANCE_PER_BYTE).saturating_add(BASE_ALLOWANCE);
        Limit::new(allowance, "bytes examined to open a file of this size").check(work)
    }

    pub(super) fn warn(&self, warning: String) {
        let all = &mut self.warnings.lock().all;
        if all.len() < MOST_WARNINGS && !all.contains(&warning) {
            all.push(warning);
        }
    }

    /// Runs `attempt`, and returns its warnings instead of recording them.
    pub fn catch_warnings<T>(&self, attempt: impl FnOnce() -> T) -> (T, Vec<String>) {
        let earlier = std::mem::take(&mut *self.warnings.lock());
        let result = attempt();
        (result, std::mem::replace(&mut *self.warnings.lock(), earlier).all)
    }

    /// The warnings since the last call.
    pub fn take_warnings(&self) -> Vec<String> {
        let mut warnings = self.warnings.lock();
        let fresh = warnings.all[warnings.reported..].to_vec();
        warnings.reported = warnings.all.len();
        fresh
    }
}
