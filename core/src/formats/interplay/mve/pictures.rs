// SPDX-License-Identifier: MPL-2.0

//! Obeys the operations up to each show.

use std::ops::Range;

use super::operations;
use super::operations::{Operation, Operations};
use crate::codecs::video::mve::{Decoder, Format, palette};
use crate::codecs::video::picture::Picture;
use crate::error::Result;
use crate::media::Frames;

#[derive(Clone)]
pub struct Painter {
    operations: Operations,
    decoder: Decoder,
    /// They do not outlast their chunk.
    change_map: Option<Range<u64>>,
    code_map: Option<Range<u64>>,
}

impl Painter {
    pub fn new(operations: Operations, picture: Picture) -> Self {
        Self { operations, decoder: Decoder::new(picture), change_map: None, code_map: None }
    }

    fn decode(&mut self, frame: &Operation) -> Result<()> {
        let read =
            |map: &Option<Range<u64>>| map.as_ref().map_or(Ok(Default::default()), |map| self.operations.read(map));
        let (changes, codes) = (read(&self.change_map)?, read(&self.code_map)?);
        let format = match frame.code {
            operations::WORD_FRAME => Format::Words,
            operations::CHANGED_WORD_FRAME => Format::ChangedWords { changes: &changes, words: &codes },
            _ => Format::Codes(&codes),
        };
        // The rest of a damaged frame is given up, and it is shown all the same.
        if let Err(damage) = self.decoder.decode(format, &self.operations.read(&frame.data)?) {
            self.operations.source.warn(self.operations.source.damaged(damage, frame.data.start));
        }
        Ok(())
    }
}

impl Frames for Painter {
    fn advance(&mut self) -> Result<bool> {
        while let Some(operation) = self.operations.next()? {
            let (screen, data) = (&mut self.decoder.screen, || self.operations.read(&operation.data));
            match operation.code {
                operations::END_OF_CHUNK => (self.change_map, self.code_map) = (None, None),
                operations::CHANGE_MAP => self.change_map = Some(operation.data),
                operations::CODE_MAP => self.code_map = Some(operation.data),
                operations::PALETTE => palette::set_range(screen, &data()?),
                operations::MASKED_PALETTE => palette::set_masked(screen, &data()?),
                operations::PALETTE_RAMPS => palette::set_ramps(screen, &data()?),
                operations::WORD_FRAME | operations::CHANGED_WORD_FRAME | operations::CODE_FRAME => {
                    self.decode(&operation)?
                }
                operations::SHOW => {
                    self.decoder.show();
                    return Ok(true);
                }
                _ => {}
            }
        }
        Ok(false)
    }

    fn picture(&self) -> &Picture {
        &self.decoder.screen
    }

    fn offset(&self) -> u64 {
        self.change_map.iter().chain(&self.code_map).map(|map| map.start).fold(self.operations.offset(), u64::min)
    }

    fn memory_size(&self) -> usize {
        self.decoder.memory_size()
    }
}
