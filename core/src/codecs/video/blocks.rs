// SPDX-License-Identifier: MPL-2.0

//! Blocks of 8 x 8 numbers as a vector for each row, for the inverse transforms. Arithmetic on them wraps.

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, i32x8, u16x16};

use crate::simd::{narrow_halves, pair_halves, transpose_halves, zip_halves};

/// Row by row.
pub type Block<T = i32> = [[T; 8]; 8];
pub type Rows<S> = [i32x8<S>; 8];

/// No load of a row from it crosses a cache line.
#[derive(Default)]
#[repr(align(32))]
pub struct Aligned<T>(pub T);

/// As `array::map`, which the compiler may decline to inline, and so compile without the vector features.
#[inline(always)]
pub fn each<A: Copy, B>([a, b, c, d, e, f, g, h]: [A; 8], change: impl Fn(A) -> B) -> [B; 8] {
    [change(a), change(b), change(c), change(d), change(e), change(f), change(g), change(h)]
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, block: Block) -> Rows<S> {
    each(
        block,
        #[inline(always)]
        |row| row.simd_into(simd),
    )
}

#[inline(always)]
pub fn shift_right<S: Simd>(rows: Rows<S>, count: u32) -> Rows<S> {
    each(
        rows,
        #[inline(always)]
        |row| row >> count,
    )
}

/// The outputs of one pass of an inverse DCT: the sums of its halves, and then their differences in reverse.
#[inline(always)]
pub fn butterflies<S: Simd>([e0, e1, e2, e3]: [i32x8<S>; 4], [o0, o1, o2, o3]: [i32x8<S>; 4]) -> Rows<S> {
    [e0 + o0, e1 + o1, e2 + o2, e3 + o3, e3 - o3, e2 - o2, e1 - o1, e0 - o0]
}

#[inline(always)]
pub fn transpose<S: Simd>(rows @ [a, b, c, d, e, f, g, h]: Rows<S>) -> Rows<S> {
    let (upper, lower, mut columns) = (transpose_halves([a, b, c, d]), transpose_halves([e, f, g, h]), rows);
    for index in 0..4 {
        (columns[index], columns[index + 4]) = pair_halves(upper[index], lower[index]);
    }
    columns
}

/// Transposes, clamps to 16 bits, and pairs the first result with the second, the third with the fourth, and so on.
#[inline(always)]
pub fn transpose_to_pairs<S: Simd>([a, b, c, d, e, f, g, h]: Rows<S>) -> [i16x16<S>; 4] {
    let ((upper_even, upper_odd), (lower_even, lower_odd)) = (pairs([a, b, c, d]), pairs([e, f, g, h]));
    let ((first, third), (second, fourth)) = (pair_halves(upper_even, lower_even), pair_halves(upper_odd, lower_odd));
    [first.bitcast(), second.bitcast(), third.bitcast(), fourth.bitcast()]
}

/// The first and the third pair of each row, and the second and the fourth.
#[inline(always)]
fn pairs<S: Simd>([a, b, c, d]: [i32x8<S>; 4]) -> (i32x8<S>, i32x8<S>) {
    let (low, high) = zip_halves::<S, i32x8<S>>(narrow_halves(a, c).bitcast(), narrow_halves(b, d).bitcast());
    crate::simd::zip_pairs(low, high)
}

/// Clamps.
#[inline(always)]
pub fn to_bytes<S: Simd>([a, b, c, d, e, f, g, h]: Rows<S>) -> Block<u8> {
    let halves = [two_rows(a, b).relaxed_narrow(two_rows(c, d)), two_rows(e, f).relaxed_narrow(two_rows(g, h))];
    bytemuck::cast([halves[0].to_array(), halves[1].to_array()])
}

#[inline(always)]
fn two_rows<S: Simd>(upper: i32x8<S>, lower: i32x8<S>) -> u16x16<S> {
    upper.saturating_narrow(lower).max(0).min(255).bitcast()
}
