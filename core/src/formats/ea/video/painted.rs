// SPDX-License-Identifier: MPL-2.0

//! The six codecs that we decode.

use bytes::Bytes;

use super::{Codec, PictureBlocks, header, is_frame};
use crate::codecs::video::ea::{cmv, mad, mdec, tgq, tgv, tqi};
use crate::codecs::video::picture::Picture;
use crate::codecs::video::{Damage, Painted};
use crate::error::Result;
use crate::formats::ea::block::{Block, Id};
use crate::limits;
use crate::media::Frames;

#[derive(Clone)]
pub struct Painter {
    blocks: PictureBlocks,
    picture: Picture,
    /// The pixels before those of `picture`, the later first.
    earlier: [Vec<u8>; 2],
    last_id: Option<Id>,
}

impl Painter {
    pub fn new(blocks: PictureBlocks, picture: Picture) -> Self {
        Self { blocks, picture, earlier: Default::default(), last_id: None }
    }

    fn read(&self, block: &Block) -> Result<Bytes> {
        limits::CODED_FRAME.check(block.end - block.start)?;
        block.read_body(&self.blocks.source, usize::MAX, "a picture")
    }

    fn paint(&mut self, block: &Block, payload: &[u8]) -> Painted {
        let Self { picture, earlier, .. } = self;
        if header::size(block, payload).is_some_and(|size| size != (picture.width() as u32, picture.height() as u32)) {
            return Err(Damage("a change of the picture's size"));
        }
        let last_id = self.last_id.replace(block.id);
        match (self.blocks.codec, &block.id) {
            (_, b"MVIh") => cmv::set_colours(picture, payload),
            (Codec::Cmv, _) => cmv::paint(picture, earlier, payload),
            (_, b"kVGT") => tgv::paint_key(picture, &mut earlier[0], payload),
            (Codec::Tgv, _) => tgv::paint_inter(picture, &mut earlier[0], payload),
            (Codec::Tgq, _) => {
                picture.swap_pixels(&mut earlier[0]);
                tgq::paint(picture, last_id.map(|_| &earlier[0][..]), payload)
            }
            (Codec::Mad, id) => {
                // A MADe is shown and forgotten.
                if last_id != Some(*b"MADe") {
                    picture.swap_pixels(&mut earlier[0]);
                }
                mad::paint(picture, (id != b"MADk").then_some(&earlier[0]), payload)
            }
            (Codec::Tqi, _) => tqi::paint(picture, payload),
            _ => mdec::paint(picture, payload),
        }
    }

    /// Whether decoding can start at `block`. A TGV's colours add up, so those of its key pictures are taken.
    fn pass(&mut self, block: &Block) -> Result<bool> {
        Ok(match (self.blocks.codec, &block.id) {
            (_, b"kVGT") => {
                let header = block.read_body(&self.blocks.source, tgv::LONGEST_HEADER, "a picture")?;
                tgv::set_colours(&mut self.picture, &header).is_ok()
            }
            (Codec::Tgq, _) => tgq::stands_alone(&self.picture, &self.read(block)?),
            (Codec::Tqi | Codec::Mdec, _) | (_, b"MADk") => true,
            _ => false,
        })
    }
}

impl Frames for Painter {
    fn advance(&mut self) -> Result<bool> {
        while let Some(block) = self.blocks.next()? {
            let payload = self.read(&block)?;
            self.paint(&block, &payload).map_err(|damage| self.blocks.source.damaged(damage, block.start))?;
            if is_frame(&block.id) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn skip(&mut self, within: u64) -> Result<u64> {
        // The picture after a key picture may reach back past it.
        if self.blocks.codec == Codec::Cmv {
            return Ok(0);
        }
        let (mut ahead, mut skipped) = (self.blocks.clone(), 0);
        for index in 0..=within {
            let found = ahead.next().and_then(|block| block.map(|block| Ok((self.pass(&block)?, block))).transpose());
            match found {
                Ok(Some((true, block))) => (self.blocks.offset, skipped) = (block.start, index),
                Ok(Some((false, _))) => {}
                Err(error) if !error.is_local() => return Err(error),
                // Damage is reported when it is played.
                _ => break,
            }
        }
        Ok(skipped)
    }

    fn picture(&self) -> &Picture {
        &self.picture
    }

    fn offset(&self) -> u64 {
        self.blocks.offset
    }

    fn memory_size(&self) -> usize {
        self.picture.memory_size() + self.earlier.iter().map(Vec::len).sum::<usize>()
    }
}
