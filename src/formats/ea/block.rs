// SPDX-License-Identifier: MPL-2.0

//! The chain of blocks that streams and films consist of.

use std::ops::Range;

use crate::error::Result;
use crate::fields::Fields;
use crate::source::Source;

pub type Id = [u8; 4];
pub const HEADER: u64 = 8;

/// Films whose pictures libav decodes.
pub const LIBAV_PICTURES: [&Id; 5] = [b"MPCh", b"MVhd", b"AVP6", b"MV0K", b"MV0F"];
const OTHER_PICTURES: [&Id; 14] = [
    b"kVGT", b"fVGT", b"TGVk", b"TGVf", b"MADk", b"MADm", b"MADe", b"MVIh", b"MVIf", b"mTCD", b"pIQT", b"pQGT",
    b"TGQs", b"MUVf",
];
const LANGUAGES: [&[u8]; 13] =
    [b"EN", b"FR", b"GE", b"DE", b"IT", b"SP", b"ES", b"MX", b"RU", b"JA", b"JP", b"PL", b"BR"];

pub fn is_picture(id: &Id) -> bool {
    LIBAV_PICTURES.contains(&id) || OTHER_PICTURES.contains(&id)
}

/// The language of a sound header, in films that have several.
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
}

impl Block {
    /// Sizes are big-endian on the Saturn and the Mac, and one Saturn film mixes both orders.
    /// The smaller reading is right unless both are believable and it leads to no block.
    pub fn parse(header: &[u8], start: u64, leads_to_block: impl FnOnce(u64) -> bool) -> Option<Self> {
        const BELIEVABLE: u64 = 1 << 20;
        let (id, size) = header.split_first_chunk::<4>()?;
        let (little, big) = (Fields::little(size).size(), Fields::big(size).size());
        let (smaller, larger) = (little.min(big), little.max(big));
        let size = if larger < BELIEVABLE && !leads_to_block(start + smaller) { larger } else { smaller };
        (size >= HEADER).then_some(Self { id: *id, start, end: start + size })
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

    pub fn body(&self) -> Range<u64> {
        self.start + HEADER..self.end
    }
}

/// Also true of nothing and of padding, which may follow the last block.
pub fn could_be_id(bytes: &[u8]) -> bool {
    bytes.iter().all(u8::is_ascii_alphanumeric) || bytes == [0; 4]
}
