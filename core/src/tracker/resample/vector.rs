// SPDX-License-Identifier: MPL-2.0

//! The resampling kernels, eight frames at a time.

use std::array::from_fn;

use bytemuck::cast;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8, i16x8, i16x16, i32x8, u8x32, u16x16, u32x8};

use super::{Interpolation, Kernel, MARGIN, TAPS, UNIT, UNIT_BITS, locate};
use crate::simd::{self, pair_halves, zip_halves, zip_pairs};

const LANES: usize = 8;

/// Fills as much of `out` as it can, and says how much.
pub fn resample(
    level: Level,
    interpolation: Interpolation,
    window: &[i16],
    position: u64,
    step: u64,
    out: &mut [f32],
) -> usize {
    let blocks = out.as_chunks_mut::<LANES>().0;
    if interpolation == Interpolation::Sinc {
        dispatch!(level, simd => sinc(simd, window, position, step, blocks));
    } else if step < 2 << 32 && simd::shuffles_bytes(level) {
        dispatch!(level, simd => linear(simd, window, position, step, interpolation == Interpolation::Linear, blocks));
    } else {
        return 0;
    }
    blocks.len() * LANES
}

#[inline(always)]
fn sinc<S: Simd>(simd: S, window: &[i16], position: u64, step: u64, blocks: &mut [[f32; LANES]]) {
    let kernel = Kernel::for_step(step);
    // Most notes need only one group of taps, and are much quicker without the loop over them.
    if kernel.groups == 1 {
        convolve(simd, kernel, 1, window, position, step, blocks);
    } else {
        convolve(simd, kernel, kernel.groups, window, position, step, blocks);
    }
}

#[inline(always)]
fn convolve<S: Simd>(
    simd: S,
    kernel: &Kernel,
    groups: usize,
    window: &[i16],
    mut position: u64,
    step: u64,
    blocks: &mut [[f32; LANES]],
) {
    for block in blocks {
        let mut sums = [i32x8::splat(simd, 0); LANES];
        for sum in &mut sums {
            let (first_byte, first_taps) = locate(position, groups);
            for group in 0..groups {
                let bytes = i16x16::from_slice(simd, &window[first_byte + group * TAPS..][..TAPS]);
                *sum += bytes.pairwise_dot_product(kernel.taps[first_taps + group].0);
            }
            position += step;
        }
        *block = f32x8::float_from(add_across(sums)).to_array();
    }
}

#[inline(always)]
fn add_both<S: Simd>((first, second): (i32x8<S>, i32x8<S>)) -> i32x8<S> {
    first + second
}

/// The total of each vector's lanes.
#[inline(always)]
fn add_across<S: Simd>([a, b, c, d, e, f, g, h]: [i32x8<S>; LANES]) -> i32x8<S> {
    let first = add_both(zip_pairs(add_both(zip_halves(a, b)), add_both(zip_halves(c, d))));
    let second = add_both(zip_pairs(add_both(zip_halves(e, f)), add_both(zip_halves(g, h))));
    add_both(pair_halves(first, second))
}

#[inline(always)]
fn eight_at<S: Simd>(simd: S, window: &[i16], position: u64) -> i16x8<S> {
    i16x8::from_slice(simd, &window[MARGIN + (position >> 32) as usize..][..LANES])
}

/// For less than two bytes per frame, so that four frames, which are half a vector, draw on eight neighbouring bytes.
/// Unless it `interpolates`, it holds each byte.
#[inline(always)]
fn linear<S: Simd>(
    simd: S,
    window: &[i16],
    mut position: u64,
    step: u64,
    interpolates: bool,
    blocks: &mut [[f32; LANES]],
) {
    const HALF: usize = LANES / 2;
    let from_half: [u64; LANES] = from_fn(|lane| step * (lane % HALF) as u64);
    // Where a frame's two bytes are among the eight, unless the fractions carry, and if they do.
    let places = u32x8::simd_from(simd, from_half.map(|offset| 0x0302_0100 + 0x0202_0202 * (offset >> 32) as u32));
    let later_places = places + 0x0202_0202;
    let carries_below = u32x8::simd_from(simd, from_half.map(|offset| offset as u32));
    let mut fractions = u32x8::from_fn(simd, |lane| (position + step * lane as u64) as u32);
    let top_word_twice: [u8; 32] = cast([[2_u8, 3, 2, 3, 6, 7, 6, 7, 10, 11, 10, 11, 14, 15, 14, 15]; 2]);
    let directions: [i16; 16] = cast([[-1, 1].map(|sign| sign * i16::from(interpolates)); LANES]);
    let all_of_first: [i16; 16] = cast([[UNIT as i16, 0]; LANES]);

    for block in blocks {
        let bytes = eight_at(simd, window, position).combine(eight_at(simd, window, position + step * HALF as u64));
        let places = fractions.simd_lt(carries_below).select(later_places, places);
        let pairs = bytes.swizzle_dyn_within_blocks(places.bitcast::<u8x32<S>>());
        let shares = fractions.swizzle_dyn_within_blocks(top_word_twice).bitcast::<u16x16<S>>() >> (16 - UNIT_BITS);
        let weights =
            shares.bitcast::<i16x16<S>>() * i16x16::simd_from(simd, directions) + i16x16::simd_from(simd, all_of_first);
        *block = f32x8::float_from(pairs.pairwise_dot_product(weights)).to_array();
        position += step * LANES as u64;
        fractions += (step * LANES as u64) as u32;
    }
}
