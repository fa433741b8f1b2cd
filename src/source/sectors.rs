// SPDX-License-Identifier: MPL-2.0

//! The blocks of a disc whose image has whole sectors, with their addresses and error codes.

use bytes::Bytes;

use super::{Input, Source};
use crate::error::Result;

pub const BLOCK: u64 = 2048;

#[derive(Debug, Clone, Copy)]
pub struct Layout {
    pub sector: u64,
    /// Where the block begins in its sector.
    pub lead: u64,
}

impl Layout {
    /// Where the blocks' byte `offset` lies in the image.
    pub fn place(self, offset: u64) -> u64 {
        (offset / BLOCK).saturating_mul(self.sector).saturating_add(self.lead + offset % BLOCK)
    }
}

struct Blocks {
    image: Source,
    layout: Layout,
    size: u64,
}

impl Input for Blocks {
    fn fetch(&self, offset: u64, need: usize, _want: usize) -> Result<Bytes> {
        let end = self.size.min(offset.saturating_add(need as u64));
        if end <= offset {
            return Ok(Bytes::new());
        }
        let start = self.layout.place(offset);
        let raw = self.image.read(start, (self.layout.place(end - 1) + 1 - start) as usize)?;
        let Some((first, rest)) = raw.split_at_checked((BLOCK - offset % BLOCK) as usize) else { return Ok(raw) };
        let between_blocks = (self.layout.sector - BLOCK) as usize;
        let mut bytes = Vec::with_capacity(raw.len());
        bytes.extend_from_slice(first);
        for sector in rest.chunks(self.layout.sector as usize) {
            bytes.extend_from_slice(sector.get(between_blocks..).unwrap_or_default());
        }
        Ok(bytes.into())
    }

    fn size(&self) -> Option<u64> {
        Some(self.size)
    }
}

/// The blocks of `image`, end to end.
pub fn blocks(image: &Source, layout: Layout) -> Result<Source> {
    let image_size = image.collect()?;
    if layout.sector == BLOCK {
        return Ok(image.clone());
    }
    let size = image_size / layout.sector * BLOCK + (image_size % layout.sector).saturating_sub(layout.lead).min(BLOCK);
    Ok(image.derive(Blocks { image: image.clone(), layout, size }))
}
