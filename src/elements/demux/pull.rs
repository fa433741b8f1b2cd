// SPDX-License-Identifier: MPL-2.0

//! Input in pull mode.

use bytes::Bytes;
use gst::prelude::*;
use once_cell::sync::OnceCell;

use crate::error::{Error, Result};
use crate::source::Input;

pub struct PullInput {
    pad: gst::Pad,
    size: OnceCell<u64>,
}

impl PullInput {
    pub fn new(pad: &gst::Pad) -> Self {
        Self { pad: pad.clone(), size: OnceCell::new() }
    }

    fn pull(&self, offset: u64, length: usize) -> Result<Bytes> {
        let failure = |cause: &dyn std::fmt::Display| Error::Io(format!("{cause} at byte {offset}"));
        match self.pad.pull_range(offset, length.try_into().unwrap_or(u32::MAX)) {
            Ok(buffer) => {
                buffer.into_mapped_buffer_readable().map(Bytes::from_owner).map_err(|_| failure(&"unreadable memory"))
            }
            Err(gst::FlowError::Eos) => Ok(Bytes::new()),
            Err(gst::FlowError::Flushing) => Err(Error::Interrupted),
            Err(flow) => Err(failure(&flow)),
        }
    }

    /// Asks upstream, and failing that bisects for the last byte.
    fn measure(&self) -> Result<u64> {
        if let Some(size) = self.pad.peer_query_duration::<gst::format::Bytes>() {
            return Ok(*size);
        }
        let (mut low, mut high) = (0, 1 << 40);
        while low < high {
            let middle = u64::midpoint(low, high);
            if self.pull(middle, 1)?.is_empty() { high = middle } else { low = middle + 1 }
        }
        Ok(low)
    }
}

impl Input for PullInput {
    fn fetch(&self, offset: u64, _need: usize, want: usize) -> Result<Bytes> {
        let size = *self.size.get_or_try_init(|| self.measure())?;
        match size.saturating_sub(offset).min(want as u64) {
            0 => Ok(Bytes::new()),
            length => self.pull(offset, length as usize),
        }
    }

    fn size(&self) -> Option<u64> {
        self.size.get_or_try_init(|| self.measure()).ok().copied()
    }
}
