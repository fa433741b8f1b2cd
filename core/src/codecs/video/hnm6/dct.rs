// SPDX-License-Identifier: MPL-2.0

//! Blocks of Y, U and V, through the games' own coarse transform.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x8, i32x8};
use once_cell::sync::Lazy;

use super::Pixel;
use super::levels::{Coefficients, Slots, read_levels, slots};
use crate::codecs::video::bits::LowFirst;
use crate::codecs::video::blocks::{self, Block, Rows, butterflies, to_bytes, transpose};
use crate::codecs::video::{Painted, prescale};
use crate::simd;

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
        dispatch!(simd::level(), simd => {
            for (index, plane) in self.planes.iter_mut().enumerate() {
                read_levels(&mut self.nibbles, &self.slots[index.min(1)], plane)?;
            }
            Ok(to_pixels(simd, &mut self.planes))
        })
    }
}

#[inline(always)]
fn pass<S: Simd>([c0, c1, c2, c3, c4, c5, c6, c7]: Rows<S>) -> Rows<S> {
    let (outer, inner) = (c2 + c6, (((c2 - c6) * 3) >> 1) - (c2 + c6));
    let (a, b) = (c1 - c7, c5 - c3);
    let first = c1 + c7 + (c3 + c5);
    let second = ((a * 15 - b * 5) >> 3) - first;
    let third = (((c1 + c7 - (c3 + c5)) * 3) >> 1) - second;
    let fourth = -((a * -13 - b * 30) >> 4) - third;
    butterflies([c0 + c4 + outer, c0 - c4 + inner, c0 - c4 - inner, c0 + c4 - outer], [first, second, third, fourth])
}

/// Leaves the coefficients zero.
#[inline(always)]
fn transform<S: Simd>(simd: S, plane: &mut Coefficients) -> Rows<S> {
    if plane.rows | plane.columns == 1 {
        return [i32x8::splat(simd, std::mem::take(&mut plane.values[0][0])); 8];
    }
    let rows = blocks::load(simd, std::mem::take(&mut plane.values));
    // Which way goes first changes the rounding.
    if plane.rows.cast_signed() < plane.columns.cast_signed() {
        pass(transpose(pass(transpose(rows))))
    } else {
        transpose(pass(transpose(pass(rows))))
    }
}

/// Exact for numbers of up to 24 bits.
#[inline(always)]
fn divided<S: Simd>(numbers: i32x8<S>, divisor: f32) -> i32x8<S> {
    i32x8::truncate_from(f32x8::float_from(numbers) / divisor)
}

#[inline(always)]
fn to_pixels<S: Simd>(simd: S, [y, u, v]: &mut [Coefficients; 3]) -> Block<Pixel> {
    // The games' white is a little purple.
    const BRIGHTEST_GREEN: u8 = 251;
    let (y, u, v) = (transform(simd, y), transform(simd, u), transform(simd, v));
    let (mut red, mut green, mut blue) = (y, y, y);
    for row in 0..8 {
        let (luma, redness) = ((y[row] >> 4) + 128, divided((v[row] >> 4) * 16 + 8, 10.0));
        red[row] = luma + redness;
        green[row] = luma - (redness >> 1) - divided(u[row] >> 4, 3.0);
        blue[row] = luma + (u[row] >> 3);
    }
    let (red, green, blue) = (to_bytes(red), to_bytes(green), to_bytes(blue));
    let mut pixels = [0_u16; 64];
    for (index, pixel) in pixels.iter_mut().enumerate() {
        let (red, blue) = (u16::from(red.as_flattened()[index]), u16::from(blue.as_flattened()[index]));
        let green = u16::from(green.as_flattened()[index].min(BRIGHTEST_GREEN));
        *pixel = (red >> 3 << 11 | green >> 2 << 5 | blue >> 3).to_le();
    }
    bytemuck::cast(pixels)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{level, levels};

    #[test]
    fn a_known_pass() {
        let block = [100, -37, 21, 9, -14, 5, -3, 11].map(|value| [value; 8]);
        let result = dispatch!(level(), simd => pass(blocks::load(simd, block)).map(|row| row[0]));
        assert_eq!(result, [92, 56, 112, 6, 130, 80, 208, 116]);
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
            let pixels = |level| dispatch!(level, simd => to_pixels(simd, &mut planes.clone()));
            assert!(levels().into_iter().all(|level| pixels(level) == pixels(levels()[0])));
        }
    }
}
