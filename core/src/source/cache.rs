// SPDX-License-Identifier: MPL-2.0

//! Read-ahead that grows while reading is sequential, and stays small while it hops
//! between the headers of an archive.

use std::cell::RefCell;
use std::sync::Arc;

use bytes::Bytes;
use thread_local::ThreadLocal;

use super::{Common, Input};
use crate::error::Result;

/// A video's sound and picture, or an archive's directory and members, each keep their own.
const WINDOWS: usize = 4;
const FIRST_READ: usize = 512;
/// Small enough to stay in the processor's cache until it is decoded.
const LARGEST_READ: usize = 96 << 10;
/// A read that starts this close behind a window continues it.
const NEAR: u64 = 2048;
/// What a trip to the input costs, as a number of bytes read.
const MISS_CHARGE: u64 = 1024;

#[derive(Default)]
struct Window {
    start: u64,
    bytes: Bytes,
}

impl Window {
    fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    fn slice(&self, offset: u64, length: usize) -> Bytes {
        let from = (offset - self.start) as usize;
        self.bytes.slice(from..self.bytes.len().min(from + length))
    }
}

pub struct Cache {
    input: Arc<dyn Input>,
    common: Arc<Common>,
    /// The most recently filled first. Threads that read different members would only evict each other's.
    windows: ThreadLocal<RefCell<[Window; WINDOWS]>>,
}

impl Cache {
    pub fn new(input: Arc<dyn Input>, common: Arc<Common>) -> Self {
        Self { input, common, windows: ThreadLocal::new() }
    }
}

impl Input for Cache {
    fn fetch(&self, offset: u64, need: usize, _want: usize) -> Result<Bytes> {
        let mut windows = self.windows.get_or_default().borrow_mut();
        let end = offset.saturating_add(need as u64);
        if let Some(window) = windows.iter().find(|window| window.start <= offset && end <= window.end()) {
            return Ok(window.slice(offset, need));
        }

        self.common.charge(MISS_CHARGE)?;
        let continued =
            windows.iter().position(|window| (window.start..window.end().saturating_add(NEAR)).contains(&offset));
        let ahead = continued.map_or(0, |index| windows[index].bytes.len() * 2);
        let want = ahead.clamp(FIRST_READ, LARGEST_READ).max(need);
        windows[..=continued.unwrap_or(WINDOWS - 1)].rotate_right(1);
        // Freed first, so that the allocator hands out the same warm memory again.
        windows[0] = Window::default();
        windows[0] = Window { start: offset, bytes: self.input.fetch(offset, need, want)? };
        Ok(windows[0].slice(offset, need))
    }

    fn size(&self) -> Option<u64> {
        self.input.size()
    }

    fn is_streaming(&self) -> bool {
        self.input.is_streaming()
    }

    fn collect(&self) -> Result<()> {
        self.input.collect()
    }

    fn has_arrived(&self, end: u64) -> bool {
        self.input.has_arrived(end)
    }

    fn release(&self, offset: u64) {
        self.input.release(offset);
    }
}
