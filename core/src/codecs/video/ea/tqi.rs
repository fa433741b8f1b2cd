// SPDX-License-Identifier: MPL-2.0

//! TQI: MPEG-1's intra blocks, through EA's transform.

use fearless_simd::dispatch;

use super::codes::read_dc_difference;
use super::macroblocks::{Grid, plane_of};
use super::run_level::{Blocks, Dialect};
use super::transform::{SCALES, WEIGHTS};
use crate::codecs::video::Painted;
use crate::codecs::video::bits::{HighFirst, swap_words};
use crate::codecs::video::blocks::Aligned;
use crate::codecs::video::picture::Picture;
use crate::fields::Fields;
use crate::simd;

struct Tqi;

impl Dialect for Tqi {
    type Coefficient = i32;

    #[inline(always)]
    fn parse_escape(window: u64) -> (u32, usize, i32) {
        let (run, next) = ((window >> 58) as usize, i32::from((window >> 42) as u8));
        match (window >> 50) as i8 {
            0 => (22, run, next),
            -128 => (22, run, next - 256),
            level => (14, run, level.into()),
        }
    }
}

pub fn paint(picture: &mut Picture, payload: &[u8]) -> Painted {
    let mut input = Fields::little(payload);
    let coarseness = 1075 - 10 * i64::from(input.skip(4).u8());
    let data = swap_words::<4>(input.skip(3).rest());
    let (grid, pixels) = (Grid::of(picture), picture.pixels_mut());
    dispatch!(simd::level(), simd => {
        let blocks = Blocks::<Tqi>::new(|position| {
            ((i64::from(SCALES[position] * WEIGHTS[position]) * coarseness + 32) >> 14) as i32
        });
        let (mut bits, mut levels) = (HighFirst::new(&data), [0; 3]);
        let mut coefficients = Aligned::default();
        for macroblock in grid.macroblocks() {
            for (block, place) in macroblock.into_iter().enumerate() {
                let level = &mut levels[plane_of(block)];
                *level += read_dc_difference(&mut bits, plane_of(block) == 0);
                blocks.paint(simd, &mut bits, &mut coefficients.0, *level, place, pixels)?;
            }
        }
        bits.check()
    })
}
