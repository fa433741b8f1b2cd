// SPDX-License-Identifier: MPL-2.0

//! Applies each record's chunks to the picture.

use super::Kind;
use super::records::{Chunk, Records};
use crate::codecs::video::picture::Picture;
use crate::codecs::video::{Painted, TwoPlanes, hnm4, hnm6, ubb2};
use crate::error::Result;
use crate::media::Frames;

/// Of a `PL` chunk, in Aliens.
const HAS_8_BIT_COLOURS: u16 = 0x8000;
/// Of a picture chunk: HNM4A.
const IS_PROGRESSIVE: u16 = 1;
/// Of any video this wide.
const PROGRESSIVE_WIDTH: usize = 640;

#[derive(Clone)]
pub struct Painter {
    records: Records,
    picture: Picture,
    /// Only HNM4, which stores its pixels in another order, needs a plane beside the picture's own.
    new: Vec<u8>,
    old: Vec<u8>,
}

impl Painter {
    pub fn new(records: Records, picture: Picture) -> Self {
        Self { records, picture, new: Vec::new(), old: Vec::new() }
    }

    fn draws(&self, chunk: &Chunk) -> bool {
        matches!(
            (self.records.kind, &chunk.id),
            (Kind::Hnm4, b"PL" | b"IZ" | b"IU") | (Kind::Ubb2, b"PL" | b"IV") | (Kind::Hnm6, b"IX" | b"IW" | b"IV")
        )
    }

    fn draw(&mut self, chunk: &Chunk, data: &[u8]) -> Painted {
        let Self { picture, old, .. } = self;
        match self.records.kind {
            _ if &chunk.id == b"PL" => {
                hnm4::set_colours(picture, data, if chunk.flags & HAS_8_BIT_COLOURS != 0 { 8 } else { 6 });
                Ok(())
            }
            Kind::Hnm4 => self.draw_hnm4(chunk, data),
            Kind::Ubb2 => {
                picture.swap_pixels(old);
                ubb2::draw(TwoPlanes { width: picture.width(), new: picture.pixels_mut(), old }, data)
            }
            Kind::Hnm6 => hnm6::paint(picture, old, data, &chunk.id == b"IW"),
        }
    }

    fn draw_hnm4(&mut self, chunk: &Chunk, data: &[u8]) -> Painted {
        let Self { picture, new, old, .. } = self;
        let (width, size) = (picture.width(), picture.width() * picture.height());
        let is_progressive = chunk.flags & IS_PROGRESSIVE != 0 || width == PROGRESSIVE_WIDTH;
        if &chunk.id == b"IZ" {
            hnm4::unpack(data, size, new)?;
            old.clone_from(new);
        } else {
            std::mem::swap(new, old);
            new.resize(size, 0);
            old.resize(size, 0);
            let draw = if is_progressive { hnm4::draw_columns } else { hnm4::draw_interlaced };
            draw(TwoPlanes { new, old, width }, data)?;
        }
        if is_progressive {
            picture.pixels_mut().copy_from_slice(new);
        } else {
            hnm4::deinterlace(new, picture);
        }
        Ok(())
    }
}

impl Frames for Painter {
    fn advance(&mut self) -> Result<bool> {
        if !self.records.next_whole_record()? {
            return Ok(false);
        }
        let source = self.records.source.clone();
        while let Some(chunk) = self.records.next_chunk()? {
            if self.draws(&chunk) {
                // A record may hold any number of pictures.
                source.charge(self.picture.memory_size() as u64)?;
                let data =
                    source.read_exact(chunk.body.start, (chunk.body.end - chunk.body.start) as usize, "a frame")?;
                self.draw(&chunk, &data).map_err(|damage| source.damaged(damage, chunk.body.start))?;
            }
        }
        Ok(true)
    }

    fn picture(&self) -> &Picture {
        &self.picture
    }

    fn offset(&self) -> u64 {
        self.records.record.start
    }

    fn memory_size(&self) -> usize {
        self.picture.memory_size() + self.new.len() + self.old.len()
    }
}
