// SPDX-License-Identifier: MPL-2.0

//! MPEG-1's codes for coefficients and DC differences, which TQI, MAD and MDEC share.

use once_cell::sync::Lazy;

use super::macroblocks::Place;
use super::transform::Ea;
use crate::codecs::video::bits::HighFirst;
use crate::codecs::video::lanes::{Block, Kernel};
use crate::codecs::video::{Damage, Painted, ZIGZAG};

/// A prefix and its length, and the runs and levels among which the bits after it choose.
#[rustfmt::skip]
const GROUPS: [(u16, u32, &[u8], &[u8]); 14] = [
    (0b11, 2, &[0], &[1]),
    (0b011, 3, &[1], &[1]),
    (0b010, 3, &[0, 2], &[2, 1]),
    (0b0011, 4, &[4, 3], &[1, 1]),
    (0b00101, 5, &[0], &[3]),
    (0b00100, 5, &[13, 0, 12, 11, 3, 1, 0, 10], &[1, 6, 1, 1, 2, 3, 5, 1]),
    (0b0001, 4, &[7, 6, 1, 5], &[1, 1, 2, 1]),
    (0b00001, 5, &[2, 9, 0, 8], &[2, 1, 4, 1]),
    (0b0000001, 7, &[16, 5, 0, 2, 1, 15, 14, 4], &[1, 2, 7, 3, 4, 1, 1, 2]),
    (0b00000001, 8, &[0, 8, 4, 0, 2, 7, 21, 20, 0, 19, 18, 1, 3, 0, 6, 17],
        &[11, 2, 3, 10, 4, 2, 1, 1, 9, 1, 1, 5, 3, 8, 2, 1]),
    (0b000000001, 9, &[10, 9, 5, 3, 2, 1, 1, 0, 0, 0, 0, 26, 25, 24, 23, 22],
        &[2, 2, 3, 4, 5, 7, 6, 15, 14, 13, 12, 1, 1, 1, 1, 1]),
    (0b0000000001, 10, &[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
        &[31, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18, 17, 16]),
    (0b00000000001, 11, &[0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1],
        &[40, 39, 38, 37, 36, 35, 34, 33, 32, 14, 13, 12, 11, 10, 9, 8]),
    (0b000000000001, 12, &[1, 1, 1, 1, 6, 16, 15, 14, 13, 12, 11, 31, 30, 29, 28, 27],
        &[18, 17, 16, 15, 3, 2, 2, 2, 2, 2, 2, 1, 1, 1, 1, 1]),
];
const END: (u16, u32) = (0b10, 2);
const ESCAPE: (u16, u32) = (0b000001, 6);

/// The codes of more than ten bits begin with seven zeros, so two tables of 1024 cover all sixteen.
const SHORT_BITS: u32 = 10;
const LONG_PREFIX: u32 = 7;

#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Code {
    /// With the sign. 0 if there is no such code.
    length: u8,
    run: u8,
    /// 0 for the end and the escape.
    level: u8,
}

/// Where the code at the top of `window` is in the table.
#[inline(always)]
fn slot(window: u64) -> usize {
    let (short, long) = (window >> (64 - SHORT_BITS), (1 << SHORT_BITS) + (window >> 48 & 0x1FF));
    (if window >> (64 - LONG_PREFIX) != 0 { short } else { long }) as usize
}

static CODES: Lazy<[Code; 2 << SHORT_BITS]> = Lazy::new(|| {
    let mut codes = [Code::default(); 2 << SHORT_BITS];
    let mut add = |(bits, length): (u16, u32), code: Code| {
        for rest in 0..1 << (16 - length) {
            codes[slot((u64::from(bits) << (16 - length) | rest) << 48)] = code;
        }
    };
    for special in [END, ESCAPE] {
        add(special, Code { length: special.1 as u8, ..Code::default() });
    }
    for (prefix, prefix_length, runs, levels) in GROUPS {
        let (choice_bits, length) = (runs.len().ilog2(), prefix_length + runs.len().ilog2());
        for (choice, (&run, &level)) in (0..).zip(runs.iter().zip(levels)) {
            add((prefix << choice_bits | choice, length), Code { length: length as u8 + 1, run, level });
        }
    }
    codes
});

/// Rounds down to an odd number, as MPEG-1 does.
#[inline(always)]
pub fn odd(magnitude: i32) -> i32 {
    (magnitude - 1) | 1
}

/// What the three codecs do differently.
pub trait Dialect {
    /// By position: where a coefficient is stored.
    const PLACES: [u8; 64] = ZIGZAG;

    /// The run and the signed level.
    fn read_escape(bits: &mut HighFirst) -> (i32, i32);

    fn scale(magnitude: i32, step: i32, _is_escape: bool) -> i32 {
        odd((magnitude * step) >> 4)
    }
}

pub struct Blocks {
    codes: &'static [Code; 2 << SHORT_BITS],
    /// By position.
    steps: [i32; 64],
    pub coefficients: Block,
}

impl Blocks {
    pub fn new(step: impl Fn(usize) -> i32) -> Self {
        Self { codes: &CODES, steps: std::array::from_fn(step), coefficients: Block::default() }
    }

    /// Reads what follows a block's DC. False if that is only its end.
    #[inline(always)]
    pub fn read<D: Dialect>(&mut self, bits: &mut HighFirst) -> Painted<bool> {
        let mut position = 0;
        loop {
            let window = bits.peek();
            let Code { length, run, level } = self.codes[slot(window)];
            bits.skip(length.into());
            let (run, magnitude, sign) = match (level, u32::from(length)) {
                (1.., length) => (run.into(), level.into(), ((window << (length - 1)) as i64 >> 63) as i32),
                (0, length) if length == END.1 => return Ok(position > 0),
                (0, 0) => return Err(bits.check().err().unwrap_or(Damage("a code that does not exist"))),
                (0, _) => {
                    let (run, level) = D::read_escape(bits);
                    (run as usize, level.abs(), level >> 31)
                }
            };
            position += run + 1;
            let Some(&step) = self.steps.get(position) else {
                return Err(Damage("a coefficient past the end of its block"));
            };
            let coefficient = (D::scale(magnitude, step, level == 0) ^ sign) - sign;
            self.coefficients.as_flattened_mut()[usize::from(D::PLACES[position] & 63)] = coefficient;
        }
    }

    /// Reads the rest of a block, and paints it through EA's transform.
    #[inline(always)]
    pub fn paint<D: Dialect>(&mut self, bits: &mut HighFirst, level: i32, place: Place, pixels: &mut [u8]) -> Painted {
        if self.read::<D>(bits)? {
            self.coefficients[0][0] = level.wrapping_mul(16).wrapping_add(4);
            place.write(pixels, &Ea(&mut self.coefficients).run_widest());
        } else {
            place.fill(pixels, level);
        }
        Ok(())
    }
}

/// The size of a DC difference, and the length of its code, at the top of `window`.
#[inline(always)]
fn dc_size(window: u64, is_luma: bool) -> (u32, u32) {
    const LUMA: [(u32, u32); 7] = [(1, 2), (1, 2), (2, 2), (2, 2), (0, 3), (3, 3), (4, 3)];
    let ones = window.leading_ones();
    match (is_luma, ones) {
        (true, ..3) => LUMA[(window >> 61) as usize],
        (true, _) => (ones.min(9) + 2, (ones + 1).min(9)),
        (false, ..2) => ((window >> 62) as u32, 2),
        (false, _) => (ones.min(10) + 1, (ones + 1).min(10)),
    }
}

#[inline(always)]
pub fn read_dc_difference(bits: &mut HighFirst, is_luma: bool) -> i32 {
    let window = bits.peek();
    let (size, length) = dc_size(window, is_luma);
    bits.skip(length + size);
    let value = (window << length >> 1 >> (63 - size)) as i32;
    if (value << 1) >> size == 0 { value + 1 - (1 << size) } else { value }
}
