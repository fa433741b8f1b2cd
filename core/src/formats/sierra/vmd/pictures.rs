// SPDX-License-Identifier: MPL-2.0

//! Applies each block's picture parts to one canvas.

use super::table::{Content, Part, Table};
use crate::codecs::video::picture::Picture;
use crate::codecs::video::vmd::{self, Rectangle};
use crate::error::Result;
use crate::limits;
use crate::media::Frames;
use crate::source::Source;

#[derive(Clone)]
pub struct Painter {
    source: Source,
    table: Table,
    next_block: usize,
    picture: Picture,
    corner: (i16, i16),
}

impl Painter {
    pub fn new(source: &Source, table: Table, picture: Picture, corner: (i16, i16)) -> Self {
        Self { source: source.clone(), table, next_block: 0, picture, corner }
    }

    fn apply(&mut self, part: &Part) -> Result<()> {
        let Content::Picture { edges, has_palette } = part.content else { return Ok(()) };
        let size = part.bytes.end - part.bytes.start;
        limits::CODED_FRAME.check(size)?;
        let bytes = self.source.read_exact(part.bytes.start, size as usize, "a picture")?;
        let damaged = |damage| self.source.damaged(damage, part.bytes.start);
        let data = if has_palette { vmd::set_colours(&mut self.picture, &bytes).map_err(damaged)? } else { &bytes };
        if edges == [-1; 4] {
            return Ok(());
        }
        let ([left, top, right, bottom], (x, y)) = (edges.map(i32::from), self.corner);
        let rectangle = Rectangle {
            left: left - i32::from(x),
            top: top - i32::from(y),
            width: right - left + 1,
            height: bottom - top + 1,
        };
        vmd::paint(&mut self.picture, &rectangle, data).map_err(damaged)
    }
}

impl Frames for Painter {
    fn advance(&mut self) -> Result<bool> {
        let (source, table) = (self.source.clone(), self.table.clone());
        let Some(parts) = table.block(self.next_block) else { return Ok(false) };
        for part in parts {
            // A damaged part is given up, and what it has drawn stays.
            source.end_at_damage(self.apply(part))?;
        }
        self.next_block += 1;
        Ok(true)
    }

    fn picture(&self) -> &Picture {
        &self.picture
    }

    /// The whole file is kept.
    fn offset(&self) -> u64 {
        0
    }

    fn memory_size(&self) -> usize {
        self.picture.memory_size()
    }
}
