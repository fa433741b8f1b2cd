// SPDX-License-Identifier: MPL-2.0

//! Reads the coefficients of one of Y, U and V.

use once_cell::sync::Lazy;

use crate::codecs::video::bits::LowFirst;
use crate::codecs::video::blocks::Block;
use crate::codecs::video::{Damage, Painted, ZIGZAG};

#[derive(Default, Clone)]
pub struct Coefficients {
    pub values: Block,
    /// A bit for each row and each column that has a stored level.
    pub rows: u8,
    pub columns: u8,
}

/// Where a level goes, and what it is multiplied by.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub struct Slot {
    step: i32,
    place: u8,
    /// For no level, for one, and for this and the next: the bits of their rows, and above them those of their columns.
    lines: [u16; 3],
}

/// By position. The last is repeated for as far as a code can reach.
pub type Slots = [Slot; 64 + END as usize + 1];

pub fn slots(step: impl Fn(usize) -> i32) -> Slots {
    let place = |position: usize| ZIGZAG[position.min(63)];
    let lines = |position| 1 << (place(position) / 8) | 0x100 << (place(position) % 8);
    std::array::from_fn(|position| Slot {
        step: step(place(position).into()),
        place: place(position),
        lines: [0, lines(position), lines(position) | lines(position + 1)],
    })
}

/// The code that ends a block skips this far.
const END: u8 = 64;

/// What one code says: how many places to skip, and the levels to store after them.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
struct Code {
    skipped: u8,
    count: u8,
    levels: [i8; 5],
    /// In bits.
    length: u8,
}

/// Nearly every code is this short.
const SHORT_BITS: u8 = 12;

/// Of a longer code, only the length is right.
static CODES: Lazy<[Code; 1 << SHORT_BITS]> = Lazy::new(|| std::array::from_fn(|bits| Code::parse(bits as u64)));

impl Code {
    fn parse(window: u64) -> Self {
        let nibble = |index: usize| (window >> (4 * index)) as u8 & 15;
        let (mut levels, code) = ([0; 5], nibble(0));
        // The levels begin at nibble `first`.
        let (skipped, count, first) = match code {
            0 => (END, 0, 1),
            1 => (5, 0, 1),
            2..=7 => (code / 2, 1, 1),
            8 | 9 => (nibble(1) / 4 + 1, nibble(1) % 4 + 10 - code, 2),
            10 => (0, 2, 1),
            11..=13 => (0, code - 10, 1),
            14 => (1, 0, 1),
            _ => (0, 1, 1),
        };
        for (index, level) in levels[..count.into()].iter_mut().enumerate() {
            *level = match code {
                2..=7 => 1 - 2 * (code as i8 & 1),
                8 | 10 => [1, 2, -2, -1][usize::from(nibble(first + index / 2) >> (2 - index % 2 * 2) & 3)],
                15 => (nibble(1) << 4 | nibble(2)).cast_signed(),
                _ => nibble(first + index) as i8 + if nibble(first + index) < 8 { 1 } else { -16 },
            };
        }
        let level_nibbles = match code {
            2..=7 => 0,
            8 | 10 => count.div_ceil(2),
            15 => 2,
            _ => count,
        };
        Self { skipped, count, levels, length: 4 * (first as u8 + level_nibbles) }
    }
}

/// The length of a short code, by its first nibble. The next code is found sooner this way than through [`CODES`].
#[inline(always)]
fn short_length(window: u64) -> u64 {
    const NIBBLE_BY_NIBBLE: u64 = 0xC4CC_88CC_4444_4444;
    NIBBLE_BY_NIBBLE >> (4 * (window % 16)) & 15
}

#[inline(always)]
pub fn read_levels(nibbles: &mut LowFirst, slots: &Slots, plane: &mut Coefficients) -> Painted {
    const CODES_IN_A_PEEK: usize = 4;
    let (codes, values) = (&*CODES, plane.values.as_flattened_mut());
    let mut store = |slot: &Slot, level: i8| values[usize::from(slot.place % 64)] = i32::from(level) * slot.step;
    store(&slots[0], (nibbles.unsigned(8) as u8).rotate_left(4).cast_signed());
    let (mut position, mut lines, mut bit, mut count) = (1, slots[0].lines[1], nibbles.position, 0);
    'codes: while position < 64 {
        let mut window = nibbles.peek_at(bit);
        for _ in 0..CODES_IN_A_PEEK {
            let code = &codes[window as usize % codes.len()];
            if code.length > SHORT_BITS {
                break;
            }
            window >>= short_length(window);
            bit += usize::from(code.length);
            position += usize::from(code.skipped);
            // A short code has up to two levels. Storing zeros for those it lacks spares unpredictable branches.
            store(&slots[position + 1], code.levels[1]);
            store(&slots[position], code.levels[0]);
            count = usize::from(code.count);
            lines |= slots[position].lines[count];
            position += count;
            if position >= 64 {
                break 'codes;
            }
        }
        if codes[window as usize % codes.len()].length > SHORT_BITS {
            let code = Code::parse(nibbles.peek_at(bit));
            bit += usize::from(code.length);
            position += usize::from(code.skipped);
            count = usize::from(code.count);
            for (slot, &level) in slots[position..].iter().zip(&code.levels[..count]) {
                store(slot, level);
                lines |= slot.lines[1];
            }
            position += count;
        }
    }
    if count > 0 && position > 64 {
        return Err(Damage("a coefficient past the end of its block"));
    }
    ([plane.rows, plane.columns], nibbles.position) = (lines.to_le_bytes(), bit);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_codes_are_as_the_inner_loop_assumes() {
        for (bits, code) in (0_u64..).zip(CODES.iter()).filter(|(_, code)| code.length <= SHORT_BITS) {
            assert_eq!(short_length(bits), u64::from(code.length), "{bits:X}");
            assert!(code.count <= 2 && code.levels[code.count.into()..].iter().all(|&level| level == 0), "{bits:X}");
        }
    }

    #[test]
    fn any_codes_give_what_they_give_one_by_one() {
        let (mut random, slots) = (fastrand::Rng::with_seed(1), slots(|place| place as i32 + 1));
        for _ in 0..2000 {
            let data: Vec<_> = std::iter::repeat_with(|| random.u8(..)).take(200).collect();
            let (mut nibbles, mut plane) = (LowFirst::new(&data), Coefficients::default());
            let result = read_levels(&mut nibbles, &slots, &mut plane);

            let (mut levels, mut position, mut bit) = (vec![(0, data[0].rotate_left(4).cast_signed())], 1, 8);
            while position < 64 {
                let code = Code::parse(nibbles.peek_at(bit));
                position += usize::from(code.skipped);
                levels.extend((position..).zip(code.levels).take(code.count.into()));
                (position, bit) = (position + usize::from(code.count), bit + usize::from(code.length));
            }
            if levels.iter().any(|&(position, _)| position >= 64) {
                assert!(result.is_err());
                continue;
            }
            let mut expected = Coefficients::default();
            for (position, level) in levels {
                let place = usize::from(ZIGZAG[position]);
                expected.values[place / 8][place % 8] = i32::from(level) * (place as i32 + 1);
                expected.rows |= 1 << (place / 8);
                expected.columns |= 1 << (place % 8);
            }
            assert_eq!((result, nibbles.position), (Ok(()), bit));
            assert_eq!((plane.values, plane.rows, plane.columns), (expected.values, expected.rows, expected.columns));
        }
    }
}
