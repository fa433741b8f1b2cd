// SPDX-License-Identifier: MPL-2.0

//! TGQ: macroblocks whose length says whether they are copied, flat or coded.

use fearless_simd::dispatch;

use super::macroblocks::{BLOCKS, Grid, Place, plane_of};
use super::transform::{self, SCALES};
use crate::codecs::video::bits::LowFirst;
use crate::codecs::video::blocks::Block;
use crate::codecs::video::picture::Picture;
use crate::codecs::video::{Damage, Painted, ZIGZAG, check_overrun};
use crate::fields::Fields;
use crate::simd;

const HEADER: usize = 8;
const COPY: usize = 1;
const MID_GREY: i32 = 2048;

/// Whether it copies nothing from the last picture.
pub(crate) fn stands_alone(picture: &Picture, payload: &[u8]) -> bool {
    let (mut input, grid) = (Fields::little(payload), Grid::of(picture));
    input.skip(HEADER);
    (0..grid.columns * grid.rows).all(|_| {
        let length = input.u8().into();
        input.take(length).len() != COPY
    })
}

pub fn paint(picture: &mut Picture, last: Option<&[u8]>, payload: &[u8]) -> Painted {
    let mut input = Fields::little(payload);
    let coarseness = 100 - i32::from(input.skip(4).u8());
    let (slope, base) = (14 * coarseness / 100 + 1, 11 * coarseness / 100 + 4);
    let steps = std::array::from_fn(|position| {
        let frequency = i32::from(ZIGZAG[position] / 8 + ZIGZAG[position] % 8);
        ((slope * frequency / 14 + base) * SCALES[position]) >> 10
    });
    input.skip(3);
    let (grid, pixels, mut coefficients) = (Grid::of(picture), picture.pixels_mut(), Block::default());
    dispatch!(simd::level(), simd => {
        for macroblock in grid.macroblocks() {
            let length = usize::from(input.u8());
            // With what follows, which lets the bit reader take its quick way.
            let data = input.rest();
            check_overrun(input.skip(length))?;
            match length {
                COPY => copy(macroblock, data[0], last, pixels)?,
                3 | 6 | 12 => {
                    for (block, place) in macroblock.into_iter().enumerate() {
                        let level = data[if length == 3 { plane_of(block) } else { block * length / BLOCKS }];
                        place.fill(pixels, (i32::from(level.cast_signed()) * steps[0] + MID_GREY + 8) >> 4);
                    }
                }
                13.. => {
                    let mut bits = LowFirst::new(data);
                    for place in macroblock {
                        read_block(&mut bits, &steps, &mut coefficients)?;
                        place.write(pixels, &transform::ea(simd, &mut coefficients));
                    }
                    if bits.position > 8 * length {
                        return Err(Damage::ENDS_EARLY);
                    }
                }
                _ => return Err(Damage("a macroblock of an impossible length")),
            }
        }
        Ok(())
    })
}

#[inline(always)]
fn copy(macroblock: [Place; BLOCKS], vector: u8, last: Option<&[u8]>, pixels: &mut [u8]) -> Painted {
    let last = last.ok_or(Damage("a copy in the first picture"))?;
    let vector = (-i32::from(vector.cast_signed() >> 4), -i32::from((vector << 4).cast_signed() >> 4));
    for place in macroblock {
        let (source, true) = place.moved(vector) else { return Err(Damage::OUTSIDE) };
        place.write(pixels, &source.read(last));
    }
    Ok(())
}

#[derive(Clone, Copy)]
#[repr(align(4))]
struct Item {
    length: u8,
    /// How many positions it fills.
    count: u8,
    level: i8,
}

/// The level follows in 8 bits.
const LONG_LEVEL: u8 = 0xFF;

/// By the next 8 bits.
const ITEMS: [Item; 256] = {
    let (mut items, mut index) = ([Item { length: 0, count: 0, level: 0 }; 256], 0);
    while index < 256 {
        let bits = index as u8;
        items[index] = match bits & 3 {
            0 => Item { length: 3, count: 1 + (bits >> 2 & 1), level: 0 },
            1 => Item { length: 8, count: bits >> 2, level: 0 },
            2 => Item { length: 3, count: 1, level: 1 - (bits >> 1 & 2) as i8 },
            _ => Item { length: 8, count: 1, level: bits.cast_signed() >> 2 },
        };
        index += 1;
    }
    items
};

#[inline(always)]
fn read_block(bits: &mut LowFirst, steps: &[i32; 64], coefficients: &mut Block) -> Painted {
    /// Three of the longest items fit in one look.
    const ITEMS_AT_ONCE: usize = 3;
    coefficients[0][0] = bits.signed(8) * steps[0] + MID_GREY + 4;
    let mut position = 1;
    loop {
        let mut window = bits.peek();
        for _ in 0..ITEMS_AT_ONCE {
            if position >= 64 {
                return if position == 64 { Ok(()) } else { Err(Damage("a coefficient past the end of its block")) };
            }
            let mut item = ITEMS[usize::from(window as u8)];
            if window as u8 == LONG_LEVEL {
                (item.length, item.level) = (16, (window >> 8) as i8);
            }
            coefficients.as_flattened_mut()[usize::from(ZIGZAG[position] & 63)] =
                i32::from(item.level) * steps[position];
            position += usize::from(item.count);
            window >>= item.length;
            bits.position += usize::from(item.length);
        }
    }
}
