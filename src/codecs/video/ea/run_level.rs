// SPDX-License-Identifier: MPL-2.0

//! MPEG-1's codes for coefficients and DC differences, which TQI, MAD and MDEC share.

use once_cell::sync::Lazy;

use super::macroblocks::{BLOCKS, Place};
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

/// Longer codes begin with eight zeros, and have a table of their own.
const SHORT_BITS: u32 = 12;
const LONG_PREFIX: u32 = 8;

#[derive(Clone, Copy)]
#[repr(align(4))]
struct Code {
    /// With the sign. 0 if there is no such code.
    length: u8,
    /// The run and one more. Without a level it leaves the block, so that one test finds all that is unusual.
    advance: u8,
    /// 0 for the end and the escape.
    level: u8,
}

impl Code {
    const NONE: Self = Self { length: 0, advance: 64, level: 0 };

    /// 0 or -1, of the code at the top of `window`.
    #[inline(always)]
    fn sign(self, window: u64) -> i32 {
        ((window << (self.length - 1)).cast_signed() >> 63) as i32
    }
}

struct Codes {
    short: [Code; 1 << SHORT_BITS],
    long: [Code; 1 << (16 - LONG_PREFIX)],
}

static CODES: Lazy<Codes> = Lazy::new(|| {
    let mut codes = Codes { short: [Code::NONE; _], long: [Code::NONE; _] };
    let mut add = |(bits, length): (u16, u32), code: Code| {
        let (table, width) =
            if length <= SHORT_BITS { (&mut codes.short[..], SHORT_BITS) } else { (&mut codes.long[..], 16) };
        table[usize::from(bits) << (width - length)..][..1 << (width - length)].fill(code);
    };
    for special in [END, ESCAPE] {
        add(special, Code { length: special.1 as u8, ..Code::NONE });
    }
    for (prefix, prefix_length, runs, levels) in GROUPS {
        let (choice_bits, length) = (runs.len().ilog2(), prefix_length + runs.len().ilog2());
        for (choice, (&run, &level)) in (0..).zip(runs.iter().zip(levels)) {
            add((prefix << choice_bits | choice, length), Code { length: length as u8 + 1, advance: run + 1, level });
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

    /// The length of the fields at the top of `window`, their run, and their signed level.
    fn parse_escape(window: u64) -> (u32, usize, i32);

    fn scale(magnitude: i32, step: i32, _is_escape: bool) -> i32 {
        odd((magnitude * step) >> 4)
    }
}

pub struct Blocks {
    codes: &'static Codes,
    /// By position.
    steps: [i32; 64],
    /// With room for a whole macroblock.
    pub coefficients: [Block; BLOCKS],
}

impl Blocks {
    pub fn new(step: impl Fn(usize) -> i32) -> Self {
        Self { codes: &CODES, steps: std::array::from_fn(step), coefficients: Default::default() }
    }

    /// Reads what follows a block's DC. False if that is only its end.
    #[inline(always)]
    pub fn read<D: Dialect>(&mut self, bits: &mut HighFirst, block: usize) -> Painted<bool> {
        let mut position = 0;
        loop {
            let code = self.read_short_codes::<D>(bits, block, &mut position);
            if u32::from(code.length) == END.1 {
                bits.skip(END.1);
                return Ok(position > 0);
            }
            let window = bits.peek();
            let is_escape = code.level == 0 && u32::from(code.length) == ESCAPE.1;
            let (length, advance, magnitude, sign) = if is_escape {
                let (length, run, level) = D::parse_escape(window << ESCAPE.1);
                (ESCAPE.1 + length, run + 1, level.abs(), level >> 31)
            } else {
                let code = if code.level == 0 { self.codes.long[usize::from((window >> 48) as u8)] } else { code };
                if code.level == 0 {
                    return Err(bits.check().err().unwrap_or(Damage("a code that does not exist")));
                }
                (code.length.into(), code.advance.into(), code.level.into(), code.sign(window))
            };
            bits.skip(length);
            position += advance;
            let &step = self.steps.get(position).ok_or(Damage("a coefficient past the end of its block"))?;
            self.store::<D>(block, position, D::scale(magnitude, step, is_escape), sign);
        }
    }

    /// Stops before the first code that is not a short one with room in the block, and gives that.
    #[inline(always)]
    fn read_short_codes<D: Dialect>(&mut self, bits: &mut HighFirst, block: usize, position: &mut usize) -> Code {
        const CODES_IN_A_PEEK: usize = 4;
        loop {
            bits.peek();
            for _ in 0..CODES_IN_A_PEEK {
                let window = bits.left();
                let code = &self.codes.short[(window >> (64 - SHORT_BITS)) as usize];
                let next = *position + usize::from(code.advance);
                let Some(&step) = self.steps.get(next) else { return *code };
                bits.skip(code.length.into());
                self.store::<D>(block, next, D::scale(code.level.into(), step, false), code.sign(window));
                *position = next;
            }
        }
    }

    /// `sign` is 0 or -1.
    #[inline(always)]
    fn store<D: Dialect>(&mut self, block: usize, position: usize, magnitude: i32, sign: i32) {
        self.coefficients[block].as_flattened_mut()[usize::from(D::PLACES[position] % 64)] = (magnitude ^ sign) - sign;
    }

    /// Reads the rest of a block, and paints it through EA's transform.
    #[inline(always)]
    pub fn paint<D: Dialect>(&mut self, bits: &mut HighFirst, level: i32, place: Place, pixels: &mut [u8]) -> Painted {
        if self.read::<D>(bits, 0)? {
            self.coefficients[0][0][0] = level.wrapping_mul(16).wrapping_add(4);
            place.write(pixels, &Ea(&mut self.coefficients[0]).run_widest());
        } else {
            place.fill(pixels, level);
        }
        Ok(())
    }
}

/// The size of a DC difference and the length of its code, by the next ten bits, for chroma and for luma.
static DC_SIZES: [[(u8, u8); 1 << 10]; 2] = {
    const LUMA: [(u8, u8); 7] = [(1, 2), (1, 2), (2, 2), (2, 2), (0, 3), (3, 3), (4, 3)];
    let (mut sizes, mut bits) = ([[(0, 0); _]; 2], 0);
    while bits < 1 << 10 {
        // The longer codes count in ones.
        let ones = ((bits as u16) << 6).leading_ones() as u8;
        sizes[0][bits] = match ones {
            ..2 => ((bits >> 8) as u8, 2),
            10 => (11, 10),
            _ => (ones + 1, ones + 1),
        };
        sizes[1][bits] = match ones {
            ..3 => LUMA[bits >> 7],
            9.. => (11, 9),
            _ => (ones + 2, ones + 1),
        };
        bits += 1;
    }
    sizes
};

#[inline(always)]
pub fn read_dc_difference(bits: &mut HighFirst, is_luma: bool) -> i32 {
    let window = bits.peek();
    let (size, length) = DC_SIZES[usize::from(is_luma)][(window >> 54) as usize];
    bits.skip((length + size).into());
    let value = (window << length >> 1 >> (63 - size)) as i32;
    let is_negative = ((value << 1) >> size) ^ 1;
    value - is_negative * ((1 << size) - 1)
}
