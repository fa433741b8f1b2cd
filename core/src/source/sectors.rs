// SPDX-License-Identifier: MPL-2.0

//! The data or the samples of a disc whose image has whole sectors, with their addresses and error codes.

use bytes::Bytes;

use super::{Input, Source};
use crate::error::Result;

pub const BLOCK: u64 = 2048;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Layout {
    pub sector: u64,
    /// Where the payload begins in its sector.
    pub lead: u64,
    pub payload: u64,
}

impl Layout {
    pub const fn of_data(sector: u64, lead: u64) -> Self {
        Self { sector, lead, payload: BLOCK }
    }

    /// Where the payloads' byte `offset` lies in the image.
    pub fn place(self, offset: u64) -> u64 {
        (offset / self.payload).saturating_mul(self.sector).saturating_add(self.lead + offset % self.payload)
    }
}

struct Payloads {
    image: Source,
    layout: Layout,
    size: u64,
}

impl Input for Payloads {
    fn fetch(&self, offset: u64, need: usize, _want: usize) -> Result<Bytes> {
        let end = self.size.min(offset.saturating_add(need as u64));
        if end <= offset {
            return Ok(Bytes::new());
        }
        let start = self.layout.place(offset);
        let raw = self.image.read(start, (self.layout.place(end - 1) + 1 - start) as usize)?;
        let payload = self.layout.payload;
        let Some((first, rest)) = raw.split_at_checked((payload - offset % payload) as usize) else { return Ok(raw) };
        let between = (self.layout.sector - payload) as usize;
        let mut bytes = Vec::with_capacity(raw.len());
        bytes.extend_from_slice(first);
        for sector in rest.chunks(self.layout.sector as usize) {
            bytes.extend_from_slice(sector.get(between..).unwrap_or_default());
        }
        Ok(bytes.into())
    }

    fn size(&self) -> Option<u64> {
        Some(self.size)
    }
}

/// The payloads of `image`, end to end.
pub fn payloads(image: &Source, layout: Layout) -> Result<Source> {
    let (image_size, Layout { sector, lead, payload }) = (image.collect()?, layout);
    if sector == payload {
        return Ok(image.clone());
    }
    let size = image_size / sector * payload + (image_size % sector).saturating_sub(lead).min(payload);
    Ok(image.derive(Payloads { image: image.clone(), layout, size }))
}
