// SPDX-License-Identifier: MPL-2.0

//! The chain of blocks that streams and videos consist of.

use std::ops::Range;

use bytes::Bytes;

use crate::error::Result;
use crate::fields::{Endian, Fields};
use crate::source::Source;

pub type Id = [u8; 4];
pub const HEADER: u64 = 8;

const LANGUAGES: [&[u8]; 13] =
    [b"EN", b"FR", b"GE", b"DE", b"IT", b"SP", b"ES", b"MX", b"RU", b"JA", b"JP", b"PL", b"BR"];

/// The language of a sound header, in videos that have several.
pub fn language(id: &Id) -> Option<&[u8]> {
    id.strip_prefix(b"SH").filter(|language| LANGUAGES.contains(language))
}

pub fn is_sound_header(id: &Id) -> bool {
    matches!(id, b"1SNh" | b"SEAD" | b"SCHl") || language(id).is_some()
}

#[derive(Clone)]
pub struct Block {
    pub id: Id,
    pub start: u64,
    pub end: u64,
    /// Of its size.
    pub endian: Endian,
}

impl Block {
    /// Sizes are big-endian on the Saturn and the Mac, and one Saturn video mixes both orders.
    /// The smaller reading is right unless both are believable and it leads to no block.
    pub fn parse(header: &[u8], start: u64, leads_to_block: impl FnOnce(u64) -> bool) -> Option<Self> {
        const BELIEVABLE: u64 = 1 << 20;
        let (id, size) = header.split_first_chunk::<4>()?;
        let (little, big) = (Fields::little(size).size(), Fields::big(size).size());
        let (smaller, larger) = (little.min(big), little.max(big));
        let size = if larger < BELIEVABLE && !leads_to_block(start + smaller) { larger } else { smaller };
        let endian = if size == little { Endian::Little } else { Endian::Big };
        (size >= HEADER).then_some(Self { id: *id, start, end: start + size, endian })
    }

    pub fn read(source: &Source, start: u64) -> Result<Self> {
        let header = source.read_exact(start, HEADER as usize, "a block header")?;
        let mut next_id = Ok(Default::default());
        let block = Self::parse(&header, start, |next| {
            next_id = source.read(next, 4);
            next_id.as_ref().is_ok_and(|id| could_be_id(id))
        });
        next_id?;
        block.ok_or_else(|| source.malformed(format!("block size {}", Fields::little(&header[4..]).u32()), start + 4))
    }

    /// `None` where the chain ends: at the end of the file, in its padding, or before something else.
    pub fn read_if_any(source: &Source, start: u64) -> Result<Option<Self>> {
        let id = source.read(start, size_of::<Id>())?;
        if id.is_empty() || !id.iter().all(u8::is_ascii_alphanumeric) {
            return Ok(None);
        }
        Self::read(source, start).map(Some)
    }

    pub fn read_body(&self, source: &Source, most: usize, what: &'static str) -> Result<Bytes> {
        source.read_exact(self.body().start, (self.end - self.body().start).min(most as u64) as usize, what)
    }

    pub fn body(&self) -> Range<u64> {
        self.start + HEADER..self.end
    }
}

/// Also true of nothing and of padding, which may follow the last block.
pub fn could_be_id(bytes: &[u8]) -> bool {
    bytes.iter().all(u8::is_ascii_alphanumeric) || bytes == [0; 4]
}
