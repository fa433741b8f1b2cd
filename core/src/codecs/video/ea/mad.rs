// SPDX-License-Identifier: MPL-2.0

//! MAD: coded blocks like TQI's, and blocks that are predicted from a reference picture.

use fearless_simd::dispatch;

use super::macroblocks::Grid;
use super::run_level::{Blocks, Dialect};
use super::transform::{SCALES, WEIGHTS};
use crate::codecs::video::Painted;
use crate::codecs::video::bits::{HighFirst, swap_words};
use crate::codecs::video::blocks::Aligned;
use crate::codecs::video::picture::Picture;
use crate::fields::Fields;
use crate::simd;

struct Mad;

impl Dialect for Mad {
    type Coefficient = i32;

    #[inline(always)]
    fn parse_escape(window: u64) -> (u32, usize, i32) {
        (16, (window >> 48) as usize % 64, (window.cast_signed() >> 54) as i32)
    }
}

/// From -16 to 16.
#[inline(always)]
fn small_number(bits: &mut HighFirst) -> i32 {
    let window = bits.peek();
    let (is_there, number) = ((window >> 63) as i32, ((window << 1) as i64 >> 59) as i32);
    bits.skip(1 + 5 * is_there as u32);
    is_there * (number + i32::from(number >= 0))
}

/// A mask of the macroblock's predicted blocks, and their vector.
#[inline(always)]
fn read_prediction(bits: &mut HighFirst) -> (i32, (i32, i32)) {
    let mask = if bits.flag() {
        0b11_1111
    } else if bits.flag() {
        bits.unsigned(6)
    } else {
        return (0, (0, 0));
    };
    (mask, (small_number(bits), small_number(bits)))
}

/// A key picture has no `reference`.
pub fn paint(picture: &mut Picture, reference: Option<&[u8]>, payload: &[u8]) -> Painted {
    let mut input = Fields::little(payload);
    let quantiser = i32::from(input.skip(13).u8());
    let data = swap_words::<2>(input.skip(2).rest());
    let (grid, pixels) = (Grid::of(picture), picture.pixels_mut());
    dispatch!(simd::level(), simd => {
        let blocks = Blocks::<Mad>::new(|position| (SCALES[position] * WEIGHTS[position] * quantiser + 32) >> 10);
        let mut bits = HighFirst::new(&data);
        let mut coefficients = Aligned::default();
        for macroblock in grid.macroblocks() {
            let (mask, vector) = if reference.is_some() { read_prediction(&mut bits) } else { (0, (0, 0)) };
            for (block, place) in macroblock.into_iter().enumerate() {
                let Some(reference) = reference.filter(|_| mask >> block & 1 != 0) else {
                    let level = bits.signed(8) + 128;
                    blocks.paint(simd, &mut bits, &mut coefficients.0, level, place, pixels)?;
                    continue;
                };
                let (mut predicted, change) = (place.moved(vector).0.read(reference), 2 * small_number(&mut bits));
                let (brighter, darker) = (change.max(0) as u8, (-change).max(0) as u8);
                for pixel in predicted.as_flattened_mut() {
                    *pixel = pixel.saturating_add(brighter).saturating_sub(darker);
                }
                place.write(pixels, &predicted);
            }
        }
        bits.check()
    })
}
