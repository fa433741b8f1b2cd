// SPDX-License-Identifier: MPL-2.0

//! CMV: tiles that are stored, or copied from one of the last two pictures.

use super::tiles;
use super::tiles::{SIDE, Tile};
use crate::codecs::video::picture::Picture;
use crate::codecs::video::{Painted, check_overrun};
use crate::fields::Fields;

const ESCAPE: u8 = 0xFF;

/// From an `MVIh` block.
pub fn set_colours(picture: &mut Picture, header: &[u8]) -> Painted {
    let mut input = Fields::little(header);
    let (first, count) = (input.skip(12).u16(), usize::from(input.u16()));
    picture.set_colours(first.into(), input.take(3 * count.min(256_usize.saturating_sub(first.into()))), 8);
    check_overrun(&input)
}

/// `earlier` has the two pictures before this one, the later first.
pub fn paint(picture: &mut Picture, earlier: &mut [Vec<u8>; 2], payload: &[u8]) -> Painted {
    earlier.swap(0, 1);
    let [last, before_last] = earlier;
    tiles::begin(picture, last);
    let (mut input, width, height) = (Fields::little(payload), picture.width(), picture.height());
    if input.u16() == 0 {
        let indices = input.take(width * height);
        picture.pixels_mut()[..indices.len()].copy_from_slice(indices);
        return check_overrun(&input);
    }
    let mut codes = Fields::little(input.take((width / SIDE) * (height / SIDE)));
    tiles::draw(picture, |x, y| {
        let (source, vector) = match codes.u8() {
            ESCAPE => match input.u8() {
                ESCAPE => return Ok(bytemuck::cast(input.array::<16>())),
                vector => (&*before_last, vector),
            },
            vector => (&*last, vector),
        };
        let start = ((y + usize::from(vector >> 4)) * width + x + usize::from(vector & 15)).wrapping_sub(7 * width + 7);
        Ok(tiles::read(source, start, width).unwrap_or_else(|| read_with_zeros(source, start, width)))
    })?;
    check_overrun(&input)
}

/// What lies above or below the picture is 0.
#[cold]
fn read_with_zeros(source: &[u8], start: usize, width: usize) -> Tile {
    std::array::from_fn(|y| {
        std::array::from_fn(|x| source.get(start.wrapping_add(y * width + x)).copied().unwrap_or(0))
    })
}
