// SPDX-License-Identifier: MPL-2.0

//! Ogg's pages, and the packets in them.

use bytes::Bytes;

use crate::error::Result;
use crate::fields::Fields;
use crate::limits::Limit;
use crate::source::Source;

pub const SIGNATURE: &[u8] = b"OggS\0";
const HEADER: usize = 27;
const LONGEST_HEADER: usize = HEADER + 255;
/// A comment header can hold a picture.
const PACKET: Limit = Limit::local(16 << 20, "bytes in an Ogg packet");

pub struct Page {
    /// The frames that are complete at its end, if it says.
    pub granule: Option<u64>,
    pub is_first: bool,
    pub is_last: bool,
    pub serial: u32,
    segments: Bytes,
    pub body: Bytes,
    /// Where the next one starts.
    pub end: u64,
}

const FIRST: u8 = 2;
const LAST: u8 = 4;

impl Page {
    /// Whether a stream begins at `offset`.
    pub fn is_first_at(source: &Source, offset: u64) -> Result<bool> {
        let bytes = source.read(offset, SIGNATURE.len() + 1)?;
        Ok(matches!(bytes.strip_prefix(SIGNATURE), Some([flags]) if flags & FIRST != 0))
    }

    pub fn read(source: &Source, offset: u64) -> Result<Self> {
        let bytes = source.read(offset, LONGEST_HEADER)?;
        let mut fields = Fields::little(&bytes);
        let signature = fields.take(SIGNATURE.len());
        let (flags, granule, serial) = (fields.u8(), i64::from_le_bytes(fields.array()), fields.u32());
        let count = fields.skip(8).u8();
        let segments = bytes.slice_ref(fields.take(count.into()));
        if !SIGNATURE.starts_with(signature) {
            return Err(source.malformed("no Ogg page", offset));
        }
        if fields.overran() {
            return Err(source.truncated("an Ogg page", offset));
        }
        let start = offset + fields.position() as u64;
        let body = source.read_exact(start, segments.iter().copied().map(usize::from).sum(), "an Ogg page")?;
        Ok(Self {
            granule: granule.try_into().ok(),
            is_first: flags & FIRST != 0,
            is_last: flags & LAST != 0,
            serial,
            segments,
            end: start + body.len() as u64,
            body,
        })
    }
}

/// A position between the pages of one stream.
#[derive(Clone)]
pub struct Packets {
    pub source: Source,
    pub offset: u64,
    serial: u32,
    /// The pieces of a packet that goes on in the next page.
    unfinished: Vec<u8>,
}

impl Packets {
    pub fn new(source: &Source, offset: u64, serial: u32) -> Self {
        Self { source: source.clone(), offset, serial, unfinished: Vec::new() }
    }

    pub fn memory_size(&self) -> usize {
        self.unfinished.len()
    }

    /// The stream's next page, and the packets that end in it.
    pub fn next_page(&mut self) -> Result<(Page, Vec<Bytes>)> {
        loop {
            if let Some(own) = self.step()? {
                return Ok(own);
            }
        }
    }

    /// As [`Packets::next_page`], but `None` if the very next page is another stream's.
    pub fn step(&mut self) -> Result<Option<(Page, Vec<Bytes>)>> {
        let page = Page::read(&self.source, self.offset)?;
        self.offset = page.end;
        if page.serial != self.serial {
            return Ok(None);
        }
        let (mut packets, mut start, mut end) = (Vec::new(), 0, 0);
        for &length in &page.segments {
            end += usize::from(length);
            if length < 255 {
                packets.push(self.finish(page.body.slice(start..end)));
                start = end;
            }
        }
        self.unfinished.extend_from_slice(&page.body[start..]);
        PACKET.check(self.unfinished.len() as u64)?;
        Ok(Some((page, packets)))
    }

    fn finish(&mut self, last_piece: Bytes) -> Bytes {
        if self.unfinished.is_empty() {
            return last_piece;
        }
        self.unfinished.extend_from_slice(&last_piece);
        std::mem::take(&mut self.unfinished).into()
    }
}
