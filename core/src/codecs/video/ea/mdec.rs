// SPDX-License-Identifier: MPL-2.0

//! The PlayStation's MDEC.

use fearless_simd::dispatch;

use super::codes::read_dc_difference;
use super::macroblocks::{BLOCKS, Grid};
use super::run_level::{Blocks, Dialect, odd};
use super::transform::{self, WEIGHTS};
use crate::codecs::video::bits::{HighFirst, swap_words};
use crate::codecs::video::blocks::{Aligned, Block};
use crate::codecs::video::picture::Picture;
use crate::codecs::video::{Damage, Painted, ZIGZAG};
use crate::fields::Fields;
use crate::simd;

struct PlayStation;

impl Dialect for PlayStation {
    type Coefficient = i16;

    const PLACES: [u8; 64] = {
        let (mut places, mut position) = (ZIGZAG, 0);
        while position < 64 {
            places[position] = transform::mdec_place(ZIGZAG[position] / 8, ZIGZAG[position] % 8);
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

struct Reader<'a> {
    bits: HighFirst<'a>,
    blocks: &'a Blocks<PlayStation>,
    /// In version 3, the last DC level of Y, Cb and Cr.
    levels: Option<[i32; 3]>,
}

impl Reader<'_> {
    /// False if it has only a DC coefficient.
    #[inline(always)]
    fn read_block(&mut self, plane: usize, block: &mut Block<i16>) -> Painted<bool> {
        block[0][0] = match &mut self.levels {
            Some(levels) => {
                levels[plane] += read_dc_difference(&mut self.bits, plane == 0);
                levels[plane].wrapping_mul(8) as i16
            }
            None => 2 * self.bits.signed(10) as i16 + 1024,
        };
        self.blocks.read(&mut self.bits, block)
    }

    /// Spelt out, so that the processor predicts each block's branches on their own.
    #[inline(always)]
    fn read_macroblock(&mut self, [y0, y1, y2, y3, cb, cr]: &mut [Block<i16>; BLOCKS]) -> Painted<[bool; BLOCKS]> {
        let (cr, cb) = (self.read_block(2, cr)?, self.read_block(1, cb)?);
        Ok([self.read_block(0, y0)?, self.read_block(0, y1)?, self.read_block(0, y2)?, self.read_block(0, y3)?, cb, cr])
    }
}

pub fn paint(picture: &mut Picture, payload: &[u8]) -> Painted {
    let mut input = Fields::little(payload);
    let (quantiser, version) = (i32::from(input.skip(12).u16()), input.u16());
    if !(1..=3).contains(&version) || quantiser > 255 {
        return Err(Damage("an MDEC version other than 1 to 3, or a quantiser out of range"));
    }
    let data = swap_words::<2>(input.rest());
    let (grid, pixels) = (Grid::of(picture), picture.pixels_mut());
    dispatch!(simd::level(), simd => {
        let blocks = &Blocks::new(|position| quantiser * WEIGHTS[position]);
        let mut reader = Reader { bits: HighFirst::new(&data), blocks, levels: (version == 3).then_some([128; 3]) };
        let Aligned(coefficients) = &mut Aligned([Block::<i16>::default(); BLOCKS]);
        for index in 0..grid.columns * grid.rows {
            let is_coded = reader.read_macroblock(coefficients)?;
            // Afterwards, and chroma first: a vector load would wait for a coefficient that has just been stored.
            let macroblock = grid.macroblock(index / grid.rows, index % grid.rows);
            for (block, coefficients) in coefficients.iter_mut().enumerate().rev() {
                if is_coded[block] {
                    macroblock[block].write(pixels, &transform::mdec(simd, coefficients));
                } else {
                    macroblock[block].fill(pixels, transform::mdec_flat(coefficients[0][0]));
                }
            }
        }
        reader.bits.check()
    })
}
