// SPDX-License-Identifier: MPL-2.0

//! The blocks of 4 x 4 indices that CMV and TGV draw with.

use crate::codecs::video::picture::Picture;

pub const SIDE: usize = 4;

pub type Tile = [[u8; SIDE]; SIDE];

/// Makes `last` the picture as it is. Pixels that no tile covers stay.
pub fn begin(picture: &mut Picture, last: &mut Vec<u8>) {
    picture.swap_pixels(last);
    if !picture.width().is_multiple_of(SIDE) || !picture.height().is_multiple_of(SIDE) {
        picture.pixels_mut().copy_from_slice(last);
    }
}

#[inline(always)]
pub fn read(pixels: &[u8], start: usize, width: usize) -> Option<Tile> {
    let rows = pixels.get(start..)?.get(..3 * width + SIDE)?;
    let row = |index: usize| rows[index * width..].first_chunk().copied();
    Some([row(0)?, row(1)?, row(2)?, row(3)?])
}

/// Sets each tile, row by row, to what `tile_at` gives for its x and y.
#[inline(always)]
pub fn draw<E>(picture: &mut Picture, mut tile_at: impl FnMut(usize, usize) -> Result<Tile, E>) -> Result<(), E> {
    let width = picture.width();
    for (band, y) in picture.pixels_mut().chunks_exact_mut(SIDE * width).zip((0..).step_by(SIDE)) {
        let (upper, lower) = band.split_at_mut(2 * width);
        let ((first, second), (third, fourth)) = (upper.split_at_mut(width), lower.split_at_mut(width));
        let [first, second, third, fourth] =
            [first, second, third, fourth].map(|row| &mut row.as_chunks_mut().0[..width / SIDE]);
        for column in 0..width / SIDE {
            [first[column], second[column], third[column], fourth[column]] = tile_at(column * SIDE, y)?;
        }
    }
    Ok(())
}
