// SPDX-License-Identifier: MPL-2.0

//! The palette of Robot and SEQ.

use crate::codecs::video::picture::Picture;
use crate::fields::{Endian, Fields};

pub struct Palette<'a> {
    first: usize,
    count: usize,
    /// 0 puts a flag before each colour.
    layout: u8,
    entries: &'a [u8],
}

impl<'a> Palette<'a> {
    pub fn parse(bytes: &'a [u8], endian: Endian) -> Self {
        let mut fields = Fields::new(bytes, endian);
        let (first, count, layout) = (fields.skip(25).u8().into(), fields.skip(3).u16().into(), fields.skip(1).u8());
        Self { first, count, layout, entries: fields.skip(4).rest() }
    }

    fn entry_size(&self) -> usize {
        if self.layout == 0 { 4 } else { 3 }
    }

    pub fn is_flawless(&self) -> bool {
        self.layout <= 1
            && self.count > 0
            && self.first + self.count <= 256
            && self.count * self.entry_size() <= self.entries.len()
    }

    pub fn give_to(&self, picture: &mut Picture) {
        for (index, entry) in self.entries.chunks_exact(self.entry_size()).take(self.count).enumerate() {
            picture.set_colours(self.first + index, &entry[entry.len() - 3..], 8);
        }
    }
}
