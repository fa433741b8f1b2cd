// SPDX-License-Identifier: MPL-2.0

//! Keeps a VQA's codebook and palette up to date, and draws its frames.

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;

use super::Header;
use super::chunk::{Chunk, Chunks};
use crate::codecs::compression::lcw;
use crate::codecs::video::picture::Picture;
use crate::codecs::video::vqa::{self, BLOCK_WIDTH, Pointers};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::limits;
use crate::media::Frames;

/// As many as a pointer can reach.
const MOST_ENTRIES: usize = 1 << 16;
/// Twice the largest codebook, for one that packing has made larger.
const MOST_PARTS_BYTES: usize = 4 << 20;
const PALETTE_BYTES: usize = 768;

#[derive(Clone)]
struct Stored {
    body: Range<u64>,
    is_packed: bool,
}

/// The chunks of one frame. Their order varies, so all are found before any is used.
#[derive(Default)]
struct Frame {
    codebook: Option<Stored>,
    /// The codebook came ahead of the frame, in a chunk of its own.
    codebook_is_ahead: bool,
    palette: Option<Stored>,
    pointers: Option<Stored>,
    parts: Vec<Stored>,
}

#[derive(Clone)]
pub struct Pictures {
    header: Header,
    chunks: Chunks,
    picture: Picture,
    codebook: Bytes,
    /// Pieces of the next codebook.
    parts: Vec<u8>,
    part_count: usize,
    /// From `CIND`: each codebook's first frame and stored size.
    schedule: Arc<[(u64, usize)]>,
    index: u64,
}

impl Pictures {
    pub fn new(header: Header, chunks: Chunks, picture: Picture) -> Self {
        Self {
            header,
            chunks,
            picture,
            codebook: Bytes::new(),
            parts: Vec::new(),
            part_count: 0,
            schedule: Arc::new([]),
            index: 0,
        }
    }

    fn read_frame(&mut self) -> Result<Option<Frame>> {
        let mut frame = Frame::default();
        while let Some(chunk) = self.chunks.next()? {
            if matches!(&chunk.id, b"VQFR" | b"VQFK" | b"VQFL" | b"CINF") {
                // A frame that is cut short is dropped whole.
                self.read(&(chunk.body.end - 1..chunk.body.end))?;
                let mut inner = self.chunks.inside(&chunk);
                while let Some(part) = inner.next()? {
                    self.note(&mut frame, &part, &chunk.id == b"VQFL")?;
                }
            } else {
                self.note(&mut frame, &chunk, false)?;
            }
            if chunk.ends_frame() {
                return Ok(Some(frame));
            }
        }
        Ok(None)
    }

    fn note(&mut self, frame: &mut Frame, chunk: &Chunk, is_ahead: bool) -> Result<()> {
        let stored = |is_packed| Stored { body: chunk.body.clone(), is_packed };
        let is_15_bit = self.header.pointers == Pointers::Commands;
        match &chunk.id {
            [b'C', b'B', b'F', last] => {
                (frame.codebook, frame.codebook_is_ahead) = (Some(stored(*last == b'Z')), is_ahead)
            }
            [b'C', b'B', b'P', last] if frame.parts.len() < 256 => frame.parts.push(stored(*last == b'Z')),
            [b'C', b'P', b'L', last] => frame.palette = Some(stored(*last == b'Z')),
            b"VPTR" | b"VPRZ" if is_15_bit => frame.pointers = Some(stored(&chunk.id == b"VPRZ")),
            id if chunk.is_pointers() && (is_15_bit || matches!(id, b"VPTR" | b"VPRZ")) => {
                return Err(Error::unsupported(format!(
                    "VQA block pointers of kind {} at this colour depth",
                    id.escape_ascii()
                )));
            }
            // The engines disagree on whether VPTK and VPTD are packed.
            id if chunk.is_pointers() => {
                let has_plain_size = chunk.body.end - chunk.body.start == 2 * self.block_count() as u64;
                frame.pointers = Some(stored(id[3] == b'Z' || (id[3] != b'0' && !has_plain_size)));
            }
            b"CIND" => {
                let entry =
                    |bytes: &[u8]| (Fields::little(bytes).u16().into(), Fields::little(bytes).skip(2).u32() as usize);
                let mut schedule: Vec<_> =
                    self.read(&chunk.body)?.chunks_exact(6).take(MOST_ENTRIES).map(entry).collect();
                schedule.sort_unstable();
                self.schedule = schedule.into();
            }
            _ => {}
        }
        Ok(())
    }

    fn block_count(&self) -> usize {
        vqa::block_count(&self.picture, self.header.block_height)
    }

    fn read(&self, bytes: &Range<u64>) -> Result<Bytes> {
        limits::CODED_FRAME.check(bytes.end - bytes.start)?;
        self.chunks.source.read_exact(bytes.start, (bytes.end - bytes.start) as usize, "a frame")
    }

    /// No more than `limit` of the bytes that `data`, from `stored`, stands for.
    fn expand(&self, data: Bytes, stored: &Stored, limit: usize) -> Result<Bytes> {
        if !stored.is_packed {
            return Ok(data.slice(..data.len().min(limit)));
        }
        let mut bytes = Vec::with_capacity(limit.min(4 * data.len()));
        lcw::unpack(&data, limit, self.chunks.source.absolute(stored.body.start), &mut bytes)?;
        Ok(bytes.into())
    }

    fn load(&self, stored: &Stored, limit: usize) -> Result<Bytes> {
        self.expand(self.read(&stored.body)?, stored, limit)
    }

    fn codebook_limit(&self) -> usize {
        MOST_ENTRIES * BLOCK_WIDTH * self.header.block_height * self.picture.depth().bytes()
    }

    /// The first scheduled codebook that starts at `frame` or later.
    fn scheduled_from(&self, frame: u64) -> Option<(u64, usize)> {
        self.schedule.get(self.schedule.partition_point(|&(first, _)| first < frame)).copied()
    }

    fn replace_codebook(&mut self, codebook: Bytes) {
        (self.codebook, self.part_count) = (codebook, 0);
        self.parts.clear();
    }

    /// A completed codebook applies from the next frame on.
    fn add_parts(&mut self, parts: &[Stored]) -> Result<()> {
        let mut complete = None;
        for part in parts {
            if self.parts.len() as u64 + (part.body.end - part.body.start) > MOST_PARTS_BYTES as u64 {
                return Err(self.chunks.source.malformed("codebook pieces without an end", part.body.start));
            }
            self.parts.extend_from_slice(&self.read(&part.body)?);
            self.part_count += 1;
            let is_complete = match usize::from(self.header.codebook_parts) {
                0 => self.scheduled_from(self.index + 1).is_some_and(|(_, size)| self.parts.len() >= size),
                count => self.part_count >= count,
            };
            if is_complete {
                (complete, self.part_count) = (Some((std::mem::take(&mut self.parts), part)), 0);
            }
        }
        if let Some((joined, last)) = complete {
            self.codebook = self.expand(joined.into(), last, self.codebook_limit())?;
        }
        Ok(())
    }
}

impl Frames for Pictures {
    fn advance(&mut self) -> Result<bool> {
        let frame = self.read_frame()?.ok_or_else(|| self.chunks.source.truncated("the frames", self.chunks.offset))?;
        let mut codebook =
            frame.codebook.as_ref().map(|stored| self.load(stored, self.codebook_limit())).transpose()?;
        let is_for_next_frame = self.index > 0
            && !frame.codebook_is_ahead
            && self.scheduled_from(self.index).is_some_and(|(first, _)| first == self.index + 1);
        if !is_for_next_frame && let Some(codebook) = codebook.take() {
            self.replace_codebook(codebook);
        }
        if let Some(stored) = &frame.palette {
            let palette = self.load(stored, PALETTE_BYTES)?;
            self.picture.set_colours(0, &palette, 6);
        }
        if let Some(stored) = &frame.pointers {
            let pointers = self.load(stored, 4 * self.block_count())?;
            let offset = self.chunks.source.absolute(stored.body.start);
            vqa::draw(
                &mut self.picture,
                &self.codebook,
                self.header.block_height,
                self.header.pointers,
                &pointers,
                offset,
            )?;
        }
        if let Some(codebook) = codebook {
            self.replace_codebook(codebook);
        }
        self.add_parts(&frame.parts)?;
        self.index += 1;
        Ok(true)
    }

    fn picture(&self) -> &Picture {
        &self.picture
    }

    fn offset(&self) -> u64 {
        self.chunks.offset
    }

    fn memory_size(&self) -> usize {
        self.picture.memory_size() + self.codebook.len() + self.parts.len()
    }
}
