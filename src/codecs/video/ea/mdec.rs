// SPDX-License-Identifier: MPL-2.0

//! The PlayStation's MDEC.

use super::codes::read_dc_difference;
use super::macroblocks::{BLOCKS, Grid, plane_of};
use super::run_level::{Blocks, Dialect, odd};
use super::transform::{Mdec, WEIGHTS};
use crate::codecs::simd;
use crate::codecs::video::bits::{HighFirst, swap_words};
use crate::codecs::video::lanes::{Aligned, Block, Kernel};
use crate::codecs::video::picture::Picture;
use crate::codecs::video::{Damage, Painted, ZIGZAG};
use crate::fields::Fields;

const BLOCK_ORDER: [usize; 6] = [5, 4, 0, 1, 2, 3];

struct PlayStation;

impl Dialect for PlayStation {
    const PLACES: [u8; 64] = {
        let (mut places, mut position) = (ZIGZAG, 0);
        while position < 64 {
            places[position] = Mdec::place(ZIGZAG[position] / 8, ZIGZAG[position] % 8);
            position += 1;
        }
        places
    };

    #[inline(always)]
    fn parse_escape(window: u64) -> (u32, usize, i32) {
        (16, (window >> 58) as usize, ((window << 6).cast_signed() >> 54) as i32)
    }

    #[inline(always)]
    fn scale(magnitude: i32, step: i32, is_escape: bool) -> i32 {
        let scaled = (magnitude * step) >> 3;
        if is_escape { odd(scaled) } else { scaled }
    }
}

pub fn paint(picture: &mut Picture, payload: &[u8]) -> Painted {
    let mut input = Fields::little(payload);
    let (quantiser, version) = (i32::from(input.skip(12).u16()), input.u16());
    if !(1..=3).contains(&version) || quantiser > 255 {
        return Err(Damage("an MDEC version other than 1 to 3, or a quantiser out of range"));
    }
    let (blocks, data) = (Blocks::new(|position| quantiser * WEIGHTS[position]), swap_words::<2>(input.rest()));
    let (grid, pixels) = (Grid::of(picture), picture.pixels_mut());
    simd::widest(
        #[inline(always)]
        || {
            let (mut bits, mut levels) = (HighFirst::new(&data), [128_i32; 3]);
            let Aligned(coefficients) = &mut Aligned([Block::<i16>::default(); BLOCKS]);
            for index in 0..grid.columns * grid.rows {
                let mut is_coded = [false; BLOCKS];
                for block in BLOCK_ORDER {
                    coefficients[block][0][0] = if version == 3 {
                        levels[plane_of(block)] += read_dc_difference(&mut bits, plane_of(block) == 0);
                        levels[plane_of(block)].wrapping_mul(8) as i16
                    } else {
                        2 * bits.signed(10) as i16 + 1024
                    };
                    is_coded[block] = blocks.read::<PlayStation>(&mut bits, &mut coefficients[block])?;
                }
                // Afterwards, because a vector load would wait for a coefficient that has just been stored.
                let macroblock = grid.macroblock(index / grid.rows, index % grid.rows);
                for (block, coefficients) in coefficients.iter_mut().enumerate() {
                    if is_coded[block] {
                        macroblock[block].write(pixels, &Mdec(coefficients).run_widest());
                    } else {
                        macroblock[block].fill(pixels, Mdec::flat(coefficients[0][0]));
                    }
                }
            }
            bits.check()
        },
    )
}
