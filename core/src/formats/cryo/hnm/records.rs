// SPDX-License-Identifier: MPL-2.0

//! A video is a record for each frame, and a record is a list of chunks.

use std::ops::Range;

use super::{HEADER, Header, Kind};
use crate::error::Result;
use crate::fields::Fields;
use crate::source::Source;

const RECORD_HEADER: u64 = 4;
const CHUNK_HEADER: u64 = 8;

pub struct Chunk {
    pub id: [u8; 2],
    pub flags: u16,
    pub body: Range<u64>,
}

#[derive(Clone)]
pub struct Records {
    pub source: Source,
    pub kind: Kind,
    /// By the header's count. A table that is no record may follow the last.
    records_left: Option<u64>,
    /// What is left of the current record.
    pub record: Range<u64>,
}

impl Records {
    pub fn new(source: &Source, header: &Header) -> Self {
        let records_left = (header.count > 0).then_some(header.count);
        Self { source: source.clone(), kind: header.kind, records_left, record: HEADER..HEADER }
    }

    /// False after the last.
    pub fn next_record(&mut self) -> Result<bool> {
        let start = self.record.end;
        self.record.start = start;
        if self.records_left == Some(0) {
            return Ok(false);
        }
        // Its top byte has flags. Some videos lack the closing zero.
        let word = self.source.read(start, RECORD_HEADER as usize)?;
        match u64::from(Fields::little(&word).u24()) {
            0 if word.len() < RECORD_HEADER as usize && self.records_left.is_some() => {
                Err(self.source.truncated("the frames", start))
            }
            0 => Ok(false),
            size @ ..RECORD_HEADER => Err(self.source.malformed(format!("record size {size}"), start)),
            size => {
                (self.record, self.records_left) =
                    (start + RECORD_HEADER..start + size, self.records_left.map(|left| left - 1));
                Ok(true)
            }
        }
    }

    /// As [`Records::next_record`], but one that the file cuts short is an error.
    pub fn next_whole_record(&mut self) -> Result<bool> {
        let is_there = self.next_record()?;
        if is_there && self.source.size().is_none_or(|size| self.record.end > size) {
            self.source.read_exact(self.record.end - 1, 1, "a frame")?;
        }
        Ok(is_there)
    }

    /// Of the current record.
    pub fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let Range { start, end } = self.record;
        if start + CHUNK_HEADER > end {
            return Ok(None);
        }
        let header = self.source.read_exact(start, CHUNK_HEADER as usize, "a chunk header")?;
        let mut fields = Fields::little(&header);
        match u64::from(fields.u24()) {
            0 => Ok(None),
            size if size < CHUNK_HEADER || start + size > end => {
                Err(self.source.malformed(format!("chunk size {size}"), start))
            }
            size => {
                self.record.start = end.min(start + size.next_multiple_of(if self.kind == Kind::Hnm6 { 4 } else { 1 }));
                Ok(Some(Chunk {
                    id: fields.skip(1).array(),
                    flags: fields.u16(),
                    body: start + CHUNK_HEADER..start + size,
                }))
            }
        }
    }

    /// In the next record.
    pub fn has_chunk(mut self, id: [u8; 2]) -> Result<bool> {
        self.next_record()?;
        while let Some(chunk) = self.next_chunk()? {
            if chunk.id == id {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The number of whole records, and the byte after them.
    pub fn measure(mut self) -> Result<(u64, Option<u64>)> {
        let (source, mut count) = (self.source.clone(), u64::from(self.next_whole_record()?));
        while count > 0 && source.end_at_damage(self.next_whole_record())? {
            count += 1;
        }
        Ok((count, Some(self.record.end)))
    }
}
