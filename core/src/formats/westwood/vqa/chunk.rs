// SPDX-License-Identifier: MPL-2.0

//! The chunks of a VQA.

use std::ops::Range;

use crate::error::Result;
use crate::fields::Fields;
use crate::source::Source;

const HEADER: u64 = 8;

pub struct Chunk {
    pub id: [u8; 4],
    pub body: Range<u64>,
}

impl Chunk {
    pub fn is_pointers(&self) -> bool {
        self.id.starts_with(b"VP")
    }

    /// The engine also takes a frame's parts at top level, with the pointers last.
    pub fn ends_frame(&self) -> bool {
        matches!(&self.id, b"VQFR" | b"VQFK") || self.is_pointers()
    }
}

#[derive(Clone)]
pub struct Chunks {
    pub source: Source,
    pub offset: u64,
    end: u64,
}

impl Chunks {
    /// From `offset` to the end of the file, whatever size the `FORM` states.
    pub fn new(source: &Source, offset: u64) -> Self {
        Self { source: source.clone(), offset, end: u64::MAX }
    }

    pub fn inside(&self, chunk: &Chunk) -> Self {
        Self { source: self.source.clone(), offset: chunk.body.start, end: chunk.body.end }
    }

    pub fn next(&mut self) -> Result<Option<Chunk>> {
        let start = self.offset;
        if start + HEADER > self.end {
            return Ok(None);
        }
        let header = self.source.read(start, HEADER as usize)?;
        let mut fields = Fields::big(&header);
        let (id, size): ([u8; 4], _) = (fields.array(), fields.size());
        // Padding, or the next video of an archive.
        if fields.overran() || id == [0; 4] || &id == b"FORM" {
            return Ok(None);
        }
        let body = start + HEADER..start + HEADER + size;
        if !id.iter().all(|byte| byte.is_ascii_alphanumeric() || b" _".contains(byte)) || body.end > self.end {
            return Err(self.source.malformed(format!("chunk \"{}\" of {size} bytes", id.escape_ascii()), start));
        }
        self.offset = body.end + size % 2;
        Ok(Some(Chunk { id, body }))
    }
}
