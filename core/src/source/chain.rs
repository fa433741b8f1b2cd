// SPDX-License-Identifier: MPL-2.0

//! Several sources, one after the other.

use bytes::Bytes;

use super::{Input, Source};
use crate::error::Result;

/// It keeps no bytes but those that it is given.
#[derive(Default)]
pub struct Chain {
    /// Each with its start. None is empty.
    parts: Vec<(u64, Source)>,
    size: u64,
}

impl Chain {
    pub fn end(&self) -> u64 {
        self.size
    }

    pub fn push(&mut self, part: Source) {
        let size = part.size().unwrap_or(0);
        if size > 0 {
            self.parts.push((self.size, part));
            self.size += size;
        }
    }

    pub fn push_bytes(&mut self, bytes: impl Into<Bytes>) {
        self.push(Source::from_bytes(bytes));
    }

    /// Adds zeros up to a multiple of `alignment`.
    pub fn align(&mut self, alignment: u64) {
        self.push_bytes(vec![0; (self.size.next_multiple_of(alignment) - self.size) as usize]);
    }
}

impl Input for Chain {
    fn fetch(&self, offset: u64, need: usize, _want: usize) -> Result<Bytes> {
        let first = self.parts.partition_point(|(start, _)| *start <= offset).saturating_sub(1);
        let mut bytes = Vec::new();
        for (start, part) in &self.parts[first..] {
            // A part that has fallen short ends the whole.
            let Some(within) = (offset + bytes.len() as u64).checked_sub(*start) else { break };
            let piece = part.read(within, need - bytes.len())?;
            if piece.len() == need {
                return Ok(piece);
            }
            bytes.extend(piece);
        }
        Ok(bytes.into())
    }

    fn size(&self) -> Option<u64> {
        Some(self.size)
    }
}
