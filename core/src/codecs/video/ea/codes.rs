// SPDX-License-Identifier: MPL-2.0

//! MPEG-1's codes for coefficients and DC differences, as tables.

use std::ops::Range;

use once_cell::sync::Lazy;

use crate::codecs::video::bits::HighFirst;

/// A prefix and its length, and the runs and levels among which the bits after it choose.
#[rustfmt::skip]
pub const GROUPS: [(u16, u32, &[u8], &[u8]); 14] = [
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
pub const END: (u16, u32) = (0b10, 2);
pub const ESCAPE: (u16, u32) = (0b000001, 6);

/// With the sign. Longer codes begin with eight zeros.
pub const SHORT_BITS: u32 = 13;
/// Without the sign.
const LONGEST: u32 = 16;
const LONG_PREFIX: u32 = 8;

/// Short codes have levels from -11 to 11, and each has a column in a table that has a row for each position.
pub const COLUMNS: usize = 32;

pub const fn level_of_column(column: usize) -> i32 {
    column as i32 - COLUMNS as i32 / 2
}

#[derive(Clone, Copy)]
pub struct Code {
    /// Without the sign.
    pub length: u8,
    /// The run and one more.
    pub advance: u8,
    pub magnitude: u8,
}

/// Two short codes that fit into one look-up, or else one code twice. Each is the way from the start of the present
/// position's row to its own row and column.
#[derive(Clone, Copy)]
#[repr(align(4))]
pub struct Pair {
    pub first: u16,
    pub last: u16,
}

impl Pair {
    /// For anything but a short code. It leaves the block, so that one test finds all that is unusual.
    const NONE: Self = Self { first: 0, last: 64 * COLUMNS as u16 };
}

pub struct Codes {
    pub pairs: [Pair; 1 << SHORT_BITS],
    /// Each look-up waits for the last pair's length. Kept apart, they stay in the nearest cache.
    pub pair_lengths: [u8; 1 << SHORT_BITS],
    long: [Option<Code>; 1 << (LONGEST - LONG_PREFIX)],
}

pub static CODES: Lazy<Codes> = Lazy::new(Codes::new);

impl Codes {
    fn new() -> Self {
        let mut codes = Self { pairs: [Pair::NONE; _], pair_lengths: [0; _], long: [None; _] };
        // Bits, their number, and the way that they lead.
        let mut short = Vec::new();
        for (bits, code) in all_codes() {
            let length = u32::from(code.length);
            if length >= SHORT_BITS {
                codes.long[beginning_with(bits, length, LONGEST)].fill(Some(code));
                continue;
            }
            let middle = u16::from(code.advance) * COLUMNS as u16 + COLUMNS as u16 / 2;
            short.push((bits << 1, length + 1, middle + u16::from(code.magnitude)));
            short.push((bits << 1 | 1, length + 1, middle - u16::from(code.magnitude)));
        }
        for &(bits, length, first) in &short {
            codes.add_pair(bits, length, Pair { first, last: first });
            for &(more_bits, more, second) in short.iter().filter(|(_, more, _)| length + more <= SHORT_BITS) {
                let last = first - first % COLUMNS as u16 + second;
                codes.add_pair(bits << more | more_bits, length + more, Pair { first, last });
            }
        }
        codes
    }

    fn add_pair(&mut self, bits: u16, length: u32, pair: Pair) {
        self.pairs[beginning_with(bits, length, SHORT_BITS)].fill(pair);
        self.pair_lengths[beginning_with(bits, length, SHORT_BITS)].fill(length as u8);
    }

    /// The code at the top of `window`, if it is a long one.
    #[inline(always)]
    pub fn long(&self, window: u64) -> Option<Code> {
        *self.long.get((window >> (64 - LONGEST)) as usize)?
    }
}

fn all_codes() -> impl Iterator<Item = (u16, Code)> {
    GROUPS.into_iter().flat_map(|(prefix, prefix_length, runs, levels)| {
        let choice_bits = runs.len().ilog2();
        (0..).zip(runs.iter().zip(levels)).map(move |(choice, (&run, &magnitude))| {
            let length = (prefix_length + choice_bits) as u8;
            (prefix << choice_bits | choice, Code { length, advance: run + 1, magnitude })
        })
    })
}

/// The numbers of `width` bits whose first `length` are `bits`.
fn beginning_with(bits: u16, length: u32, width: u32) -> Range<usize> {
    usize::from(bits) << (width - length)..(usize::from(bits) + 1) << (width - length)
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
