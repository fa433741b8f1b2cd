// SPDX-License-Identifier: MPL-2.0

//! Limits the work of opening a file, in proportion to its size. Without that, directory entries
//! that overlap could make a small file cost any amount.

use std::cell::Cell;

use thread_local::ThreadLocal;

use crate::error::Result;
use crate::limits::Limit;

/// Work is counted in bytes read; the smallest read costs about as much as this many.
const LEAST_CHARGE: u64 = 64;
const BASE_ALLOWANCE: u64 = 1 << 30;
const ALLOWANCE_PER_BYTE: u64 = 32;

#[derive(Clone, Copy)]
struct Opening {
    /// `None` lifts the limit, which is safe while a pipe is read only from front to back.
    file_size: Option<u64>,
    work: u64,
}

/// Each thread has its own account: one may open a video of an archive while others play its sounds.
#[derive(Default)]
pub struct Budget(ThreadLocal<Cell<Option<Opening>>>);

impl Budget {
    /// Runs `open` within the allowance for a file of that size.
    pub(crate) fn meter<T>(&self, file_size: Option<u64>, open: impl FnOnce() -> T) -> T {
        let account = self.0.get_or_default();
        account.set(Some(Opening { file_size, work: 0 }));
        let result = open();
        account.set(None);
        result
    }

    /// `None` unless this thread is opening a file.
    fn update(&self, change: impl FnOnce(&mut Opening)) -> Option<Opening> {
        let account = self.0.get()?;
        let mut opening = account.get()?;
        change(&mut opening);
        account.set(Some(opening));
        Some(opening)
    }

    pub(super) fn learn_size(&self, file_size: u64) {
        self.update(|opening| opening.file_size = opening.file_size.or(Some(file_size)));
    }

    pub(super) fn add_size(&self, more: u64) {
        self.update(|opening| opening.file_size = opening.file_size.map(|size| size.saturating_add(more)));
    }

    pub(super) fn charge(&self, bytes: u64) -> Result<()> {
        let opening = self.update(|opening| opening.work += bytes.max(LEAST_CHARGE));
        let Some(Opening { file_size: Some(file_size), work }) = opening else { return Ok(()) };
        let allowance = file_size.saturating_mul(ALLOWANCE_PER_BYTE).saturating_add(BASE_ALLOWANCE);
        Limit::new(allowance, "bytes examined to open a file of this size").check(work)
    }
}
