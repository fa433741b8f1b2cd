// SPDX-License-Identifier: MPL-2.0

//! A frame is a few cels on an empty canvas, which is just large enough for those of all frames.

use std::ops::Range;
use std::sync::Arc;

use super::{Header, Record};
use crate::codecs::compression::sci;
use crate::codecs::video::picture::{Depth, Picture};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::limits;
use crate::media::Frames;
use crate::source::Source;

pub const TRANSPARENT: u8 = 255;
const MOST_CELS: u16 = 10;
const CEL_HEADER: u64 = 22;
const CHUNK_HEADER: u64 = 10;

struct Chunk {
    stored: Range<u64>,
    /// `None` if it is plain.
    unpacked_size: Option<usize>,
}

struct Cel {
    left: i32,
    top: i32,
    width: usize,
    height: usize,
    /// They are stretched to `height`.
    stored_rows: usize,
    chunks: Vec<Chunk>,
}

/// What is left of a picture's bytes.
struct Unread<'a> {
    source: &'a Source,
    header: &'a Header,
    bytes: Range<u64>,
}

impl Unread<'_> {
    fn take(&mut self, length: u64) -> Result<Range<u64>> {
        let taken = self.bytes.start..self.bytes.start + length;
        if taken.end > self.bytes.end {
            return Err(self.source.malformed("a cel that leaves its picture", taken.start));
        }
        self.bytes.start = taken.end;
        Ok(taken)
    }

    fn parse<T>(&mut self, length: u64, parse: impl FnOnce(&mut Fields) -> T) -> Result<T> {
        let bytes = self.source.read_exact(self.take(length)?.start, length as usize, "a cel")?;
        Ok(parse(&mut Fields::new(&bytes, self.header.endian)))
    }

    fn cel(&mut self) -> Result<Cel> {
        let (source, start) = (self.source, self.bytes.start);
        let (percent, [width, height, _, _, left, top], size, chunk_count) = self.parse(CEL_HEADER, |fields| {
            (usize::from(fields.skip(1).u8()), [(); 6].map(|()| fields.i16()), fields.u16(), fields.u16())
        })?;
        let [width, height] = [width, height].map(|side| side.max(0) as usize);
        let stored_rows = height * percent / 100;
        if width == 0 || stored_rows == 0 || percent > 100 {
            return Err(source.malformed(format!("a cel of {width}x{height} at {percent}%"), start));
        }
        let mut cel = Cel { left: left.into(), top: top.into(), width, height, stored_rows, chunks: Vec::new() };
        if self.header.version == 4 {
            cel.chunks.push(Chunk { stored: self.take(size.into())?, unpacked_size: Some(width * stored_rows) });
            return Ok(cel);
        }
        let mut total = 0;
        for _ in 0..chunk_count {
            let (stored, unpacked, method) =
                self.parse(CHUNK_HEADER, |fields| (fields.size(), fields.size(), fields.u16()))?;
            if !matches!(method, 0 | 2) {
                return Err(source.malformed(format!("a cel packed with method {method}"), start));
            }
            total += if method == 0 { unpacked } else { stored };
            cel.chunks
                .push(Chunk { stored: self.take(stored)?, unpacked_size: (method == 0).then_some(unpacked as usize) });
        }
        if !((width * stored_rows) as u64..=(width * height) as u64).contains(&total) {
            return Err(source.malformed(format!("a cel of {width}x{height} with {total} pixels"), start));
        }
        Ok(cel)
    }

    /// Damage takes the later cels with it.
    fn for_each_cel(mut self, mut visit: impl FnMut(Cel) -> Result<()>) -> Result<()> {
        let source = self.source;
        let mut visit_all = || {
            let count = if self.bytes.is_empty() { 0 } else { self.parse(2, |fields| fields.u16())? };
            if count > MOST_CELS {
                return Err(source.malformed(format!("a picture of {count} cels"), self.bytes.start));
            }
            (0..count).try_for_each(|_| visit(self.cel()?))
        };
        source.end_at_damage(visit_all())
    }
}

impl Cel {
    fn unpack(&self, source: &Source) -> Result<Vec<u8>> {
        let mut pixels = Vec::new();
        for Chunk { stored, unpacked_size } in &self.chunks {
            limits::CODED_FRAME.check(stored.end - stored.start)?;
            let bytes = source.read_exact(stored.start, (stored.end - stored.start) as usize, "a cel")?;
            match *unpacked_size {
                None => pixels.extend_from_slice(&bytes),
                Some(size) => pixels.extend(
                    sci::unpack_lzs(&bytes, size)
                        .ok_or_else(|| source.malformed("a cel that does not unpack", stored.start))?,
                ),
            }
        }
        Ok(pixels)
    }
}

#[derive(Clone)]
pub struct Painter {
    source: Source,
    header: Header,
    records: Arc<[Record]>,
    /// Of the canvas, in the cels' coordinates.
    corner: (i32, i32),
    next: usize,
    pub picture: Picture,
}

impl Painter {
    pub fn new(source: &Source, header: Header, records: Arc<[Record]>) -> Result<Self> {
        let (mut corner, mut far) = ((i32::MAX, i32::MAX), (i32::MIN, i32::MIN));
        for record in records.iter() {
            Unread { source, header: &header, bytes: record.picture.clone() }.for_each_cel(|cel| {
                corner = (corner.0.min(cel.left), corner.1.min(cel.top));
                far = (far.0.max(cel.left + cel.width as i32), far.1.max(cel.top + cel.height as i32));
                Ok(())
            })?;
        }
        if far.0 < corner.0 {
            return Err(Error::empty("the video has no cels"));
        }
        let picture =
            Picture::new(far.0.abs_diff(corner.0), far.1.abs_diff(corner.1), Depth::Indexed, source.absolute(0))?;
        Ok(Self { source: source.clone(), header, records, corner, next: 0, picture })
    }
}

impl Frames for Painter {
    fn advance(&mut self) -> Result<bool> {
        let Some(record) = self.records.get(self.next) else { return Ok(false) };
        self.picture.pixels_mut().fill(TRANSPARENT);
        Unread { source: &self.source, header: &self.header, bytes: record.picture.clone() }.for_each_cel(|cel| {
            let (left, top) = (cel.left.abs_diff(self.corner.0) as usize, cel.top.abs_diff(self.corner.1) as usize);
            for (row, stored) in cel.unpack(&self.source)?.chunks(cel.width).take(cel.stored_rows).enumerate() {
                for y in row * cel.height / cel.stored_rows..(row + 1) * cel.height / cel.stored_rows {
                    let line = self.picture.rows_mut(top + y, 1).get_mut(left..).unwrap_or_default();
                    for (pixel, &index) in line.iter_mut().zip(stored) {
                        *pixel = if index == TRANSPARENT { *pixel } else { index };
                    }
                }
            }
            Ok(())
        })?;
        self.next += 1;
        Ok(true)
    }

    /// No frame owes anything to the one before.
    fn skip(&mut self, within: u64) -> Result<u64> {
        let skipped = within.min((self.records.len() - self.next) as u64);
        self.next += skipped as usize;
        Ok(skipped)
    }

    fn picture(&self) -> &Picture {
        &self.picture
    }

    fn offset(&self) -> u64 {
        0
    }

    fn memory_size(&self) -> usize {
        self.picture.memory_size()
    }
}
