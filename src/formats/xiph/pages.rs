// SPDX-License-Identifier: MPL-2.0

//! Ogg's pages, and the packets in them.

use bytes::Bytes;

use crate::error::Result;
use crate::fields::Fields;
use crate::limits::Limit;
use crate::source::Source;

pub const SIGNATURE: &[u8] = b"OggS\0";
const HEADER: usize = 27;
const LONGEST_PAGE: u64 = 65_307;
/// A comment header can hold a picture.
const PACKET: Limit = Limit::local(16 << 20, "bytes in an Ogg packet");

struct Header<'a> {
    /// The frames that are complete at the end of the page; `None` if no packet ends in it.
    granule: Option<u64>,
    is_last: bool,
    serial: u32,
    segments: &'a [u8],
}

impl<'a> Header<'a> {
    fn parse(bytes: &'a [u8]) -> Option<Self> {
        const LAST: u8 = 4;
        let mut fields = Fields::little(bytes.strip_prefix(SIGNATURE)?);
        let (flags, granule, serial) = (fields.u8(), i64::from_le_bytes(fields.array()), fields.u32());
        let count = fields.skip(8).u8();
        let segments = fields.take(count.into());
        (!fields.overran()).then_some(Self {
            granule: granule.try_into().ok(),
            is_last: flags & LAST != 0,
            serial,
            segments,
        })
    }

    fn body_size(&self) -> usize {
        self.segments.iter().map(|&length| usize::from(length)).sum()
    }

    fn page_size(&self) -> usize {
        HEADER + self.segments.len() + self.body_size()
    }
}

pub struct Page {
    pub granule: Option<u64>,
    pub is_last: bool,
    /// Those that end in it.
    pub packets: Vec<Bytes>,
}

/// A position between the pages of the file's first stream.
#[derive(Clone)]
pub struct Pages {
    pub source: Source,
    pub offset: u64,
    serial: Option<u32>,
    /// The pieces of a packet that goes on in the next page.
    unfinished: Vec<u8>,
}

impl Pages {
    pub fn new(source: &Source) -> Self {
        Self { source: source.clone(), offset: 0, serial: None, unfinished: Vec::new() }
    }

    pub fn memory_size(&self) -> usize {
        self.unfinished.len()
    }

    pub fn next(&mut self) -> Result<Page> {
        loop {
            let bytes = self.source.read(self.offset, HEADER + 255)?;
            let Some(header) = Header::parse(&bytes) else {
                return Err(if bytes.len() < HEADER + 255 {
                    self.source.truncated("an Ogg page", self.offset)
                } else {
                    self.source.malformed("no Ogg page", self.offset)
                });
            };
            let start = self.offset + (HEADER + header.segments.len()) as u64;
            self.offset += header.page_size() as u64;
            if *self.serial.get_or_insert(header.serial) == header.serial {
                let packets =
                    self.split(header.segments, self.source.read_exact(start, header.body_size(), "an Ogg page")?)?;
                return Ok(Page { granule: header.granule, is_last: header.is_last, packets });
            }
        }
    }

    fn split(&mut self, segments: &[u8], mut body: Bytes) -> Result<Vec<Bytes>> {
        let mut packets = Vec::new();
        for &length in segments {
            self.unfinished.extend_from_slice(&body.split_to(length.into()));
            if length < 255 {
                packets.push(std::mem::take(&mut self.unfinished).into());
            }
        }
        PACKET.check(self.unfinished.len() as u64)?;
        Ok(packets)
    }

    /// The stream's last granule, and whether that page ends it. A file of one stream has it near its end.
    pub fn last_granule(&self, size: u64) -> Result<Option<(u64, bool)>> {
        let (mut end, mut reach) = (size, 8 << 10);
        while end > 0 {
            let start = end.saturating_sub(reach);
            let bytes = self.source.read(start, (size.min(end + LONGEST_PAGE) - start) as usize)?;
            for at in memchr::memmem::rfind_iter(&bytes, SIGNATURE) {
                if let Some(header) = Header::parse(&bytes[at..])
                    && Some(header.serial) == self.serial
                    && at + header.page_size() <= bytes.len()
                    && let Some(granule) = header.granule
                {
                    return Ok(Some((granule, header.is_last)));
                }
            }
            (end, reach) = (start, 256 << 10);
        }
        Ok(None)
    }
}
