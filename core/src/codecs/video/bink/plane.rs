// SPDX-License-Identifier: MPL-2.0

//! A plane as blocks of 8 x 8, and the kinds of block that all revisions draw alike.

use super::queues::Queue;
use super::tables::PATHS;
use crate::codecs::video::bits::LowWindow;
use crate::codecs::video::{Damage, Painted};

pub const SIDE: usize = 8;
pub type Pixels = [u8; SIDE * SIDE];
pub const UNKNOWN_TYPE: Damage = Damage("a block of an unknown type");

/// The sides are in blocks.
#[derive(Clone, Copy)]
pub struct Grid {
    pub columns: usize,
    pub rows: usize,
    pub stride: usize,
}

impl Grid {
    /// The block that lies `(x, y)` pixels from the one in `column` and `row`.
    #[inline(always)]
    pub fn get(self, plane: &[u8], (column, row): (usize, usize), (x, y): (i16, i16)) -> Painted<Pixels> {
        let (left, top) = ((SIDE * column).wrapping_add_signed(x.into()), (SIDE * row).wrapping_add_signed(y.into()));
        if left > SIDE * (self.columns - 1) || top > SIDE * (self.rows - 1) {
            return Err(Damage::OUTSIDE);
        }
        let (from, mut pixels) = (&plane[top * self.stride + left..][..7 * self.stride + SIDE], [0; 64]);
        for (y, line) in pixels.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
            line.copy_from_slice(&from[y * self.stride..][..SIDE]);
        }
        Ok(pixels)
    }

    #[inline(always)]
    pub fn put(self, plane: &mut [u8], (column, row): (usize, usize), pixels: &Pixels) {
        let to = &mut plane[SIDE * (row * self.stride + column)..][..7 * self.stride + SIDE];
        for (y, line) in pixels.as_chunks::<SIDE>().0.iter().enumerate() {
            to[y * self.stride..][..SIDE].copy_from_slice(line);
        }
    }

    /// Each pixel as 2 x 2, as far as there are blocks.
    pub fn put_doubled(self, plane: &mut [u8], (column, row): (usize, usize), pixels: &Pixels) {
        let width = SIDE * (self.columns - column).min(2);
        let lines = plane[SIDE * (row * self.stride + column)..].chunks_mut(self.stride);
        for (y, to) in lines.take(SIDE * (self.rows - row).min(2)).enumerate() {
            let doubled = pixels.as_chunks::<SIDE>().0[y / 2].map(|pixel| [pixel; 2]);
            to[..width].copy_from_slice(&doubled.as_flattened()[..width]);
        }
    }
}

#[inline(always)]
pub fn two_colours(colours: &mut Queue<u8>, patterns: &mut Queue<u8>) -> Painted<Pixels> {
    let ([first, second], patterns) = (colours.array()?, patterns.array::<SIDE>()?);
    let lines = patterns
        .map(|pattern| [1, 2, 4, 8, 16, 32, 64, 128].map(|bit| if pattern & bit == 0 { first } else { second }));
    Ok(bytemuck::cast(lines))
}

/// `next_run` learns how many pixels are drawn, and gives the run's length and whether it has one colour.
#[inline(always)]
pub fn runs(
    bits: &mut LowWindow,
    colours: &mut Queue<u8>,
    mut next_run: impl FnMut(&mut LowWindow, usize) -> Painted<(usize, bool)>,
) -> Painted<Pixels> {
    let (path, mut pixels, mut drawn) = (&PATHS[bits.unsigned(4)], [0; 64], 0);
    while drawn < 64 {
        let (length, is_filled) = if drawn == 63 { (1, true) } else { next_run(bits, drawn)? };
        let places = path.get(drawn..drawn + length).ok_or(Damage("a run beyond its block"))?;
        if is_filled {
            let colour = colours.next()?;
            for place in places {
                pixels[usize::from(place % 64)] = colour;
            }
        } else {
            for (place, colour) in places.iter().zip(colours.take(length)?) {
                pixels[usize::from(place % 64)] = *colour;
            }
        }
        drawn += length;
    }
    Ok(pixels)
}
