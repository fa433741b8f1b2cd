// SPDX-License-Identifier: MPL-2.0

//! The table at the end of the file, which lists the parts of each block. A block is one frame's time.

use std::ops::Range;
use std::sync::Arc;

use super::Header;
use super::sound::Slicing;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::limits;
use crate::source::Source;

const BLOCK_ENTRY: usize = 6;
const PART_RECORD: usize = 16;
const UNUSED: u8 = 0;
const SOUND: u8 = 1;
const PICTURE: u8 = 2;
const HAS_PALETTE: u8 = 0x02;
/// For each part, which is kept in memory, against the allowance for opening.
const PART_CHARGE: u64 = 16 * PART_RECORD as u64;

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// One slice.
    Slice,
    /// The slices that fill the game's buffers at the start.
    Opening,
    Silence,
    /// With its left, top, right and bottom pixel on the game's screen.
    Picture {
        edges: [i16; 4],
        has_palette: bool,
    },
    Other,
}

pub struct Part {
    pub content: Content,
    pub bytes: Range<u64>,
}

#[derive(Clone)]
pub struct Table {
    pub parts: Arc<[Part]>,
    parts_per_block: usize,
    /// Of the table, and so of the video.
    pub end: u64,
}

impl Table {
    pub fn read(source: &Source, header: &Header, slicing: Option<&Slicing>) -> Result<Self> {
        source.collect()?;
        let (blocks, parts_per_block) = (header.blocks as usize, header.parts_per_block as usize);
        limits::FRAME_TABLE.check(header.blocks * header.parts_per_block)?;
        if blocks * parts_per_block == 0 {
            return Err(Error::empty("the video has no frames"));
        }
        let entries = source.read_exact(header.table, blocks * BLOCK_ENTRY, "the frames, before their table,")?;
        let start = header.table + entries.len() as u64;
        let records = source.read(start, blocks * parts_per_block * PART_RECORD)?;
        let end = start + records.len() as u64;
        match records.len() / (parts_per_block * PART_RECORD) {
            0 => return Err(source.truncated("the table", end)),
            whole if whole < blocks => source.warn(source.truncated("the table", end)),
            _ => {}
        }

        source.charge(PART_CHARGE * (records.len() / PART_RECORD) as u64)?;
        let mut parts = Vec::new();
        for (entry, records) in
            entries.chunks_exact(BLOCK_ENTRY).zip(records.chunks_exact(parts_per_block * PART_RECORD))
        {
            let mut offset = Fields::little(entry).skip(2).size();
            for record in records.chunks_exact(PART_RECORD) {
                let (content, mut size) = parse_record(record);
                if let (Content::Opening, Some(slicing)) = (content, slicing) {
                    size = slicing.opening_size(source, offset, size)?;
                }
                parts.push(Part { content, bytes: offset..offset + size });
                offset += size;
            }
        }
        Ok(Self { parts: parts.into(), parts_per_block, end })
    }

    pub fn blocks(&self) -> u64 {
        (self.parts.len() / self.parts_per_block) as u64
    }

    pub fn block(&self, index: usize) -> Option<&[Part]> {
        self.parts.chunks(self.parts_per_block).nth(index)
    }
}

fn parse_record(record: &[u8]) -> (Content, u64) {
    let mut fields = Fields::little(record);
    let (kind, size) = (fields.u8(), fields.skip(1).size());
    match (kind, record[6]) {
        (UNUSED, _) => (Content::Other, 0),
        (SOUND, 1) => (Content::Slice, size),
        (SOUND, 2) => (Content::Opening, size),
        (SOUND, 3) => (Content::Silence, size),
        (PICTURE, _) if size > 0 => (
            Content::Picture { edges: [(); 4].map(|()| fields.i16()), has_palette: record[15] & HAS_PALETTE != 0 },
            size,
        ),
        _ => (Content::Other, size),
    }
}
