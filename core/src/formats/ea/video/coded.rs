// SPDX-License-Identifier: MPL-2.0

//! VP6 and MPEG-2, which go out as they are.

use super::{Codec, PictureBlocks, is_frame};
use crate::error::Result;
use crate::fields::Fields;
use crate::media::{CodedFrame, CodedFrames};
use crate::source::Source;

/// The headers before an MPEG picture's own, with two quantiser matrices.
const MPEG_HEADERS: usize = 512;
const PICTURE_START: &[u8] = b"\0\0\x01\0";
const GROUP_START: &[u8] = b"\0\0\x01\xB8";

#[derive(Clone)]
pub struct Frames {
    blocks: PictureBlocks,
    index: u64,
    /// Of the first frame in the current MPEG group of pictures.
    group_start: u64,
}

impl Frames {
    pub fn new(blocks: PictureBlocks) -> Self {
        Self { blocks, index: 0, group_start: 0 }
    }

    /// Whether the picture that `headers` begin is a key frame, and when it is shown.
    fn read_mpeg(&mut self, headers: &[u8]) -> (bool, u64) {
        const INTRA: u16 = 1;
        const NUMBERS: u64 = 1024;
        let Some(start) = memchr::memmem::find(headers, PICTURE_START) else { return (false, self.index) };
        if memchr::memmem::find(&headers[..start], GROUP_START).is_some() {
            self.group_start = self.index;
        }
        let word = Fields::big(&headers[start + PICTURE_START.len()..]).u16();
        // The picture's number within its group wraps, and is near its stored place.
        let number = self.group_start + u64::from(word >> 6);
        let number = number + (self.index + NUMBERS / 2).saturating_sub(number) / NUMBERS * NUMBERS;
        (word >> 3 & 7 == INTRA, number.max(self.index.saturating_sub(1)))
    }
}

impl CodedFrames for Frames {
    fn next(&mut self) -> Result<Option<CodedFrame>> {
        while let Some(block) = self.blocks.next()? {
            if !is_frame(&block.id) {
                continue;
            }
            let (is_key, number) = match self.blocks.codec {
                Codec::Mpeg2 => self.read_mpeg(&block.read_body(&self.blocks.source, MPEG_HEADERS, "a picture")?),
                _ => (&block.id == b"MV0K", self.index),
            };
            self.index += 1;
            return Ok(Some(CodedFrame { bytes: block.body(), is_key, number }));
        }
        Ok(None)
    }

    fn source(&self) -> &Source {
        &self.blocks.source
    }

    fn offset(&self) -> u64 {
        self.blocks.offset
    }
}
