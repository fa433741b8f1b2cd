// SPDX-License-Identifier: MPL-2.0

//! Blocks of Y, U and V, through the games' own coarse transform.

use once_cell::sync::Lazy;

use super::Pixel;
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
struct Slot {
    step: i32,
    /// The bit of its row, and above it that of its column.
    lines: u16,
    place: u8,
}

/// By position. The last is repeated for as far as a code can skip.
type Slots = [Slot; 128];

fn slots(step: impl Fn(usize) -> i32) -> Slots {
    std::array::from_fn(|position| {
        let place = ZIGZAG[position.min(63)];
        Slot { step: step(place.into()), lines: 1 << (place / 8) | 0x100 << (place % 8), place }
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
        for (index, plane) in self.planes.iter_mut().enumerate() {
            read_levels(&mut self.nibbles, &self.slots[index.min(1)], plane)?;
        }
        Ok(ToPixels(&mut self.planes).run_widest())
    }
}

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

/// By the next 12 bits, which hold nearly every code.
static CODES: Lazy<[Code; 1 << 12]> = Lazy::new(|| std::array::from_fn(|bits| Code::parse(bits as u64)));

impl Code {
    fn parse(window: u64) -> Self {
        const END: u8 = 64;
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

#[inline(always)]
fn read_levels(nibbles: &mut LowFirst, slots: &Slots, plane: &mut Coefficients) -> Painted {
    let (codes, values) = (&*CODES, plane.values.as_flattened_mut());
    values[0] = i32::from((nibbles.unsigned(8) as u8).rotate_left(4).cast_signed()) * slots[0].step;
    let (mut position, mut lines, mut bit) = (1, slots[0].lines, nibbles.position);
    let (mut next, mut has_levels) = (&codes[nibbles.peek() as usize % codes.len()], false);
    while position < 64 {
        let window = nibbles.peek_at(bit);
        let code = if next.length > 12 { &Code::parse(window) } else { next };
        // The next look-up waits for neither the refill nor the stores.
        next = &codes[(window >> code.length) as usize % codes.len()];
        bit += usize::from(code.length);
        position += usize::from(code.skipped);
        has_levels = code.count > 0;
        let mut store = |position: usize, level: i8| {
            let slot = &slots[position % slots.len()];
            values[usize::from(slot.place % 64)] = i32::from(level) * slot.step;
            lines |= slot.lines * u16::from(has_levels);
        };
        // Storing a first level whether or not there is one spares a branch that nothing could predict.
        store(position, code.levels[0]);
        for index in 1..usize::from(code.count) {
            store(position + index, code.levels[index]);
        }
        position += usize::from(code.count);
    }
    if has_levels && position > 64 {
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
fn transform<L: Lanes>(plane: &mut Coefficients) -> Block {
    if plane.rows | plane.columns == 1 {
        return [[std::mem::take(&mut plane.values[0][0]); 8]; 8];
    }
    let rows = each(std::mem::take(&mut plane.values), L::load);
    // Which way goes first changes the rounding.
    let result = if plane.rows.cast_signed() < plane.columns.cast_signed() {
        pass(L::transpose(pass(L::transpose(rows))))
    } else {
        L::transpose(pass(L::transpose(pass(rows))))
    };
    each(result, L::store)
}

struct ToPixels<'a>(&'a mut [Coefficients; 3]);

impl Kernel for ToPixels<'_> {
    type Output = Block<Pixel>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Block<Pixel> {
        // The games' white is a little purple.
        const BRIGHTEST_GREEN: i32 = 251;
        let [y, u, v] = self.0;
        let (y, u, v) = (transform::<L>(y), transform::<L>(u), transform::<L>(v));
        let mut pixels = [0_u16; 64];
        for (index, pixel) in pixels.iter_mut().enumerate() {
            let (y, u, v) = (y.as_flattened()[index], u.as_flattened()[index], v.as_flattened()[index]);
            let (luma, redness) = ((y >> 4) + 128, ((v & !15) + 8) / 10);
            let (red, blue) = ((luma + redness).clamp(0, 255), (luma + (u >> 3)).clamp(0, 255));
            let green = (luma - (redness >> 1) - (u >> 4) / 3).clamp(0, BRIGHTEST_GREEN);
            *pixel = ((red >> 3 << 11 | green >> 2 << 5 | blue >> 3) as u16).to_le();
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
        assert_eq!(result.map(|lanes| lanes.store()[0]), [92, 56, 112, 6, 130, 80, 208, 116]);
    }

    #[test]
    fn the_vector_and_portable_paths_agree() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let planes = [(); 3].map(|()| Coefficients {
                values: Block::<()>::default().map(|row| row.map(|()| random.i32(-300..300))),
                rows: random.u8(..),
                columns: random.u8(..),
            });
            assert_eq!(ToPixels(&mut planes.clone()).run_widest(), ToPixels(&mut planes.clone()).run::<Portable>());
        }
    }
}
