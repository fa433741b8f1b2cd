// SPDX-License-Identifier: MPL-2.0

//! Blocks of Y, U and V, through the games' own coarse transform.

use once_cell::sync::Lazy;

use super::Pixel;
use crate::codecs::simd;
use crate::codecs::video::bits::LowFirst;
use crate::codecs::video::lanes::{Block, Kernel, Lanes, butterflies, each};
use crate::codecs::video::{Damage, Painted, ZIGZAG, prescale};

/// JPEG's standard table.
#[rustfmt::skip]
const LUMA_STEPS: [u8; 64] = [
    16, 11, 10, 16, 24, 40, 51, 61, 12, 12, 14, 19, 26, 58, 60, 55, 14, 13, 16, 24, 40, 57, 69, 56,
    14, 17, 22, 29, 51, 87, 80, 62, 18, 22, 37, 56, 68, 109, 103, 77, 24, 35, 55, 64, 81, 104, 113, 92,
    49, 64, 78, 87, 103, 121, 120, 101, 72, 92, 95, 98, 112, 100, 103, 99,
];
/// The top left of JPEG's table. The rest is 99.
const CHROMA_STEPS: [[u8; 4]; 4] = [[17, 18, 24, 47], [18, 21, 26, 66], [24, 26, 56, 99], [47, 66, 99, 99]];

/// In 16384ths.
static SCALES: Lazy<[u32; 64]> =
    Lazy::new(|| std::array::from_fn(|place| (16384.0 * prescale(place as u8)).round() as u32));

#[derive(Default, Clone)]
struct Coefficients {
    values: Block,
    /// A bit for each row and each column that has a stored level.
    rows: u8,
    columns: u8,
}

/// Where a level goes, and what it is multiplied by.
#[derive(Clone, Copy)]
#[repr(align(16))]
struct Slot {
    step: i32,
    place: u8,
    /// For no level, for one, and for this and the next: the bits of their rows, and above them those of their columns.
    lines: [u16; 3],
}

/// By position. The last is repeated for as far as a code can reach.
type Slots = [Slot; 64 + END as usize + 1];

fn slots(step: impl Fn(usize) -> i32) -> Slots {
    let place = |position: usize| ZIGZAG[position.min(63)];
    let lines = |position| 1 << (place(position) / 8) | 0x100 << (place(position) % 8);
    std::array::from_fn(|position| Slot {
        step: step(place(position).into()),
        place: place(position),
        lines: [0, lines(position), lines(position) | lines(position + 1)],
    })
}

pub struct Blocks<'a> {
    nibbles: LowFirst<'a>,
    /// For luma and for chroma.
    slots: [Slots; 2],
    planes: [Coefficients; 3],
}

impl<'a> Blocks<'a> {
    pub fn new(quality: u32, nibbles: &'a [u8]) -> Self {
        let quality = quality.clamp(1, 100);
        let percent = if quality < 50 { 5000 / quality } else { 200 - 2 * quality };
        let step = |place: usize, standard: u8| {
            ((((u32::from(standard) * percent + 50) / 100).clamp(8, 255) * SCALES[place]) >> 13) as i32
        };
        let chroma =
            |place: usize| CHROMA_STEPS.get(place / 8).and_then(|row| row.get(place % 8)).copied().unwrap_or(99);
        let slots = [slots(|place| step(place, LUMA_STEPS[place])), slots(|place| step(place, chroma(place)))];
        Self { nibbles: LowFirst::new(nibbles), slots, planes: Default::default() }
    }

    pub fn check(&self) -> Painted {
        self.nibbles.check()
    }

    pub fn read(&mut self) -> Painted<Block<Pixel>> {
        simd::widest(
            #[inline(always)]
            || {
                for (index, plane) in self.planes.iter_mut().enumerate() {
                    read_levels(&mut self.nibbles, &self.slots[index.min(1)], plane)?;
                }
                Ok(())
            },
        )?;
        Ok(ToPixels(&mut self.planes).run_widest())
    }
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
fn read_levels(nibbles: &mut LowFirst, slots: &Slots, plane: &mut Coefficients) -> Painted {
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
            // A short code has at most two levels. Storing zeros for the others spares branches that nothing could predict.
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

#[inline(always)]
fn pass<L: Lanes>([c0, c1, c2, c3, c4, c5, c6, c7]: [L; 8]) -> [L; 8] {
    let (outer, inner) = (c2 + c6, (((c2 - c6) * 3) >> 1) - (c2 + c6));
    let (a, b) = (c1 - c7, c5 - c3);
    let first = c1 + c7 + (c3 + c5);
    let second = ((a * 15 - b * 5) >> 3) - first;
    let third = (((c1 + c7 - (c3 + c5)) * 3) >> 1) - second;
    let fourth = L::splat(0) - ((a * -13 - b * 30) >> 4) - third;
    butterflies([c0 + c4 + outer, c0 - c4 + inner, c0 - c4 - inner, c0 + c4 - outer], [first, second, third, fourth])
}

/// Leaves the coefficients zero.
#[inline(always)]
fn transform<L: Lanes>(plane: &mut Coefficients) -> [L; 8] {
    if plane.rows | plane.columns == 1 {
        return [L::splat(std::mem::take(&mut plane.values[0][0])); 8];
    }
    let rows = each(std::mem::take(&mut plane.values), L::load);
    // Which way goes first changes the rounding.
    if plane.rows.cast_signed() < plane.columns.cast_signed() {
        pass(L::transpose(pass(L::transpose(rows))))
    } else {
        L::transpose(pass(L::transpose(pass(rows))))
    }
}

struct ToPixels<'a>(&'a mut [Coefficients; 3]);

impl Kernel for ToPixels<'_> {
    type Output = Block<Pixel>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Block<Pixel> {
        // The games' white is a little purple.
        const BRIGHTEST_GREEN: u8 = 251;
        let [y, u, v] = self.0;
        let (y, u, v) = (transform::<L>(y), transform::<L>(u), transform::<L>(v));
        let (mut red, mut green, mut blue) = (y, y, y);
        for row in 0..8 {
            let (luma, redness) = ((y[row] >> 4) + L::splat(128), ((v[row] >> 4) * 16 + L::splat(8)) / 10);
            red[row] = luma + redness;
            green[row] = luma - (redness >> 1) - (u[row] >> 4) / 3;
            blue[row] = luma + (u[row] >> 3);
        }
        let (red, green, blue) = (L::to_bytes(red), L::to_bytes(green), L::to_bytes(blue));
        let mut pixels = [0_u16; 64];
        for (index, pixel) in pixels.iter_mut().enumerate() {
            let (red, blue) = (u16::from(red.as_flattened()[index]), u16::from(blue.as_flattened()[index]));
            let green = u16::from(green.as_flattened()[index].min(BRIGHTEST_GREEN));
            *pixel = (red >> 3 << 11 | green >> 2 << 5 | blue >> 3).to_le();
        }
        bytemuck::cast(pixels)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codecs::video::lanes::Portable;

    #[test]
    fn a_known_pass() {
        let result = pass([100, -37, 21, 9, -14, 5, -3, 11].map(Portable::splat));
        assert_eq!(result.map(|lanes| lanes.0[0]), [92, 56, 112, 6, 130, 80, 208, 116]);
    }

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

    #[test]
    fn the_vector_and_portable_paths_agree() {
        let mut random = fastrand::Rng::with_seed(1);
        for most in [30, 300, 3000, 30_000].repeat(200) {
            let planes = [(); 3].map(|()| Coefficients {
                values: Block::<()>::default().map(|row| row.map(|()| random.i32(-most..most))),
                rows: random.u8(..),
                columns: random.u8(..),
            });
            assert_eq!(ToPixels(&mut planes.clone()).run_widest(), ToPixels(&mut planes.clone()).run::<Portable>());
        }
    }
}
