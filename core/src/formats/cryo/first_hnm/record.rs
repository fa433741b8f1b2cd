// SPDX-License-Identifier: MPL-2.0

//! A record is one frame: any chunks, and then a picture.

use std::ops::Range;

use crate::fields::Fields;

#[derive(Default)]
pub struct Record<'a> {
    pub palettes: Vec<&'a [u8]>,
    /// Within the record.
    pub sound: Vec<Range<usize>>,
    /// `None` if a chunk leaves the record.
    pub picture: Option<&'a [u8]>,
}

impl<'a> Record<'a> {
    /// `bytes` begin with its size.
    pub fn parse(bytes: &'a [u8]) -> Self {
        let (mut record, mut fields) = (Self::default(), Fields::little(bytes));
        fields.skip(2);
        while let Some(letters @ (b"pl" | b"sd" | b"pt" | b"kl")) = fields.rest().first_chunk() {
            let size = usize::from(fields.skip(2).u16());
            let (start, data) = (fields.position(), fields.take(size.saturating_sub(4)));
            if size < 4 || fields.overran() {
                return record;
            }
            match letters {
                b"pl" => record.palettes.push(data),
                b"sd" => record.sound.push(start..fields.position()),
                _ => {}
            }
        }
        Self { picture: Some(fields.rest()), ..record }
    }
}
