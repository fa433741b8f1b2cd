// SPDX-License-Identifier: MPL-2.0

//! MPEG-1's codes for coefficients and DC differences, as tables.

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

/// Without the sign. Longer codes begin with eight zeros, and have a table of their own.
pub const SHORT_BITS: u32 = 12;
const LONG_PREFIX: u32 = 8;

#[derive(Clone, Copy)]
#[repr(align(4))]
pub struct Code {
    /// With the sign. 0 if there is no such code.
    pub length: u8,
    /// The run and one more. Without a level it leaves the block, so that one test finds all that is unusual.
    pub advance: u8,
    /// 0 for the end and the escape.
    pub level: u8,
}

impl Code {
    const NONE: Self = Self { length: 0, advance: 64, level: 0 };
}

/// A short code and the next, if that fits into the same look-up. If not, it is the first alone.
#[derive(Clone, Copy)]
pub struct Pair {
    /// Of both.
    pub advance: u8,
    pub last_level: u8,
}

pub struct Codes {
    pub short: [Code; 1 << SHORT_BITS],
    pub pairs: [Pair; 1 << SHORT_BITS],
    /// Each look-up waits for the last pair's length. Kept apart, they stay in the nearest cache.
    pub pair_lengths: [u8; 1 << SHORT_BITS],
    pub long: [Code; 1 << (16 - LONG_PREFIX)],
}

pub static CODES: Lazy<Codes> = Lazy::new(|| {
    let (mut short, mut long) = ([Code::NONE; _], [Code::NONE; _]);
    let mut add = |(bits, length): (u16, u32), code: Code| {
        let (table, width) = if length <= SHORT_BITS { (&mut short[..], SHORT_BITS) } else { (&mut long[..], 16) };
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
    let joined = std::array::from_fn(|bits| join(short[bits], short[(bits << short[bits].length) % short.len()]));
    let pairs = joined.map(|both| Pair { advance: both.advance, last_level: both.level });
    Codes { short, pairs, pair_lengths: joined.map(|both| both.length), long }
});

fn join(first: Code, second: Code) -> Code {
    let length = first.length + second.length;
    if first.level == 0 || second.level == 0 || u32::from(length) > SHORT_BITS + 1 {
        return first;
    }
    Code { length, advance: first.advance + second.advance, level: second.level }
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
