// SPDX-License-Identifier: MPL-2.0

//! Looks up 64 pixels at a time, with the palette in registers.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::{i8x64, u8x64, u16x32};

use super::{Bgrx, OPAQUE};
use crate::simd;

const GROUP: usize = 64;

/// Writes rows that lie `stride` bytes apart. False if the processor or the width does not suit.
pub fn look_up(pixels: &[u8], width: usize, palette: &[Bgrx; 256], out: &mut [u8], stride: usize) -> bool {
    // With narrower registers the palette does not fit, and one pixel at a time is quicker.
    let Some(simd) = simd::level().as_avx512().filter(|_| width >= GROUP) else { return false };
    simd.vectorize(
        #[inline(always)]
        || {
            let tables = [part_of(simd, palette, 0), part_of(simd, palette, 1), part_of(simd, palette, 2)];
            for (row, out) in pixels.chunks_exact(width).zip(out.chunks_mut(stride)) {
                look_up_row(simd, &tables, row, &mut out.as_chunks_mut().0[..width]);
            }
        },
    );
    true
}

/// Blue, green or red of all colours.
type Table<S> = [u8x64<S>; 4];

#[inline(always)]
fn part_of<S: Simd>(simd: S, palette: &[Bgrx; 256], part: usize) -> Table<S> {
    let [a, b, c, d]: [[u8; GROUP]; 4] = bytemuck::cast::<[u8; 256], _>(from_fn(|index| palette[index][part]));
    [a.simd_into(simd), b.simd_into(simd), c.simd_into(simd), d.simd_into(simd)]
}

#[inline(always)]
fn look_up_row<S: Simd>(simd: S, tables: &[Table<S>; 3], row: &[u8], out: &mut [Bgrx]) {
    for (out, &indices) in out.as_chunks_mut().0.iter_mut().zip(row.as_chunks::<GROUP>().0) {
        *out = colours(tables, indices.simd_into(simd));
    }
    // The last group overlaps the one before.
    if !row.len().is_multiple_of(GROUP)
        && let Some((out, &indices)) = out.last_chunk_mut().zip(row.last_chunk::<GROUP>())
    {
        *out = colours(tables, indices.simd_into(simd));
    }
}

#[inline(always)]
fn look_up_part<S: Simd>(&[a, b, c, d]: &Table<S>, indices: u8x64<S>) -> u8x64<S> {
    let (is_upper, within_half) = (indices.bitcast::<i8x64<S>>().simd_lt(0), indices & 0x7F);
    is_upper.select(c.concat_swizzle_dyn(d, within_half), a.concat_swizzle_dyn(b, within_half))
}

#[inline(always)]
fn colours<S: Simd>([blue, green, red]: &[Table<S>; 3], indices: u8x64<S>) -> [Bgrx; GROUP] {
    let blue_green = look_up_part(blue, indices).interleave(look_up_part(green, indices));
    let red_opaque = look_up_part(red, indices).interleave(OPAQUE);
    let (first, second) = blue_green.0.bitcast::<u16x32<S>>().interleave(red_opaque.0.bitcast::<u16x32<S>>());
    let (third, fourth) = blue_green.1.bitcast::<u16x32<S>>().interleave(red_opaque.1.bitcast::<u16x32<S>>());
    bytemuck::cast([first.to_array(), second.to_array(), third.to_array(), fourth.to_array()])
}
