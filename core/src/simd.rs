// SPDX-License-Identifier: MPL-2.0

//! The processor's vector instructions, by way of `fearless_simd`, and what the kernels on them share.
//!
//! A kernel is generic over [`Simd`]. It and all that it calls must be `#[inline(always)]`, closures too,
//! or they are compiled without the instructions.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::__m256i;

use fearless_simd::prelude::*;
use fearless_simd::{Level, i16x16, i32x8, i64x4};
use once_cell::sync::Lazy;

/// The widest that there is, unless `RETROMEDIA_SIMD` names a narrower one for a benchmark.
pub fn level() -> Level {
    static LEVEL: Lazy<Level> = Lazy::new(|| {
        let wanted = std::env::var("RETROMEDIA_SIMD").unwrap_or_default();
        narrower_levels().into_iter().find(|(name, _)| *name == wanted).map_or_else(Level::new, |(_, level)| level)
    });
    *LEVEL
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
fn narrower_levels() -> Vec<(&'static str, Level)> {
    let widest = Level::new();
    let levels = [
        ("sse2", widest.as_sse2().map(Level::Sse2)),
        ("sse4.2", widest.as_sse4_2().map(Level::Sse4_2)),
        ("avx2", widest.as_avx2().map(Level::Avx2)),
    ];
    levels.into_iter().filter_map(|(name, level)| Some((name, level?))).collect()
}

#[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
fn narrower_levels() -> Vec<(&'static str, Level)> {
    Vec::new()
}

/// All that this processor can run, the plain loops first.
#[cfg(test)]
pub fn levels() -> Vec<Level> {
    let narrower = narrower_levels().into_iter().map(|(_, level)| level);
    [Level::fallback()].into_iter().chain(narrower).chain([Level::new()]).collect()
}

/// Without an instruction for it, as in SSE2, a kernel that looks up bytes is slower than a plain loop.
pub fn shuffles_bytes(level: Level) -> bool {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    return level.as_sse4_2().is_some();
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    !level.is_fallback()
}

/// SSE has no shift by a count for each lane.
#[inline(always)]
pub fn shifts_each_lane(level: Level) -> bool {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    return level.as_avx2().is_some();
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    !level.is_fallback()
}

/// Lets the compiler's own vectorisation use all the processor's instructions for `kernel`.
#[inline]
pub fn widest<R>(kernel: impl FnOnce() -> R) -> R {
    fearless_simd::dispatch!(level(), _ => kernel())
}

/// Interleaves within each half, which unlike [`SimdBase::interleave`] takes AVX2 one instruction for each result.
#[inline(always)]
pub fn zip_halves<S: Simd, V>(a: V, b: V) -> (V, V)
where
    V: SimdSplit<S, Split: SimdCombine<S, Combined = V>>,
{
    let ((a_low, a_high), (b_low, b_high)) = (a.split(), b.split());
    (a_low.zip_low(b_low).combine(a_high.zip_low(b_high)), a_low.zip_high(b_low).combine(a_high.zip_high(b_high)))
}

/// As [`zip_halves`], for pairs of lanes.
#[inline(always)]
pub fn zip_pairs<S: Simd>(a: i32x8<S>, b: i32x8<S>) -> (i32x8<S>, i32x8<S>) {
    let (first, second) = zip_halves::<S, i64x4<S>>(a.bitcast(), b.bitcast());
    (first.bitcast(), second.bitcast())
}

/// Clamps to 16 bits. Each half of the result has that half of `a`, and then that of `b`.
#[inline(always)]
pub fn narrow_halves<S: Simd>(a: i32x8<S>, b: i32x8<S>) -> i16x16<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = a.simd.level().as_avx2() {
        let whole = |vector: i32x8<S>| i32x8::simd_from(avx2, vector.to_array()).into();
        return i16x16::simd_from(avx2, pack(avx2, whole(a), whole(b))).to_array().simd_into(a.simd);
    }
    let ((a_low, a_high), (b_low, b_high)) = (a.split(), b.split());
    a_low.saturating_narrow(b_low).combine(a_high.saturating_narrow(b_high))
}

// Between the rounds of a loop the compiler keeps the halves apart, which costs EA-XA a fifth of its speed.
#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn pack(avx2: Avx2, a: __m256i, b: __m256i) -> __m256i {
        std::arch::x86_64::_mm256_packs_epi32(a, b)
    }
);

/// The low halves of both, and their high halves.
#[inline(always)]
pub fn pair_halves<S: Simd, V>(a: V, b: V) -> (V, V)
where
    V: SimdSplit<S, Split: SimdCombine<S, Combined = V>>,
{
    let ((a_low, a_high), (b_low, b_high)) = (a.split(), b.split());
    (a_low.combine(b_low), a_high.combine(b_high))
}

/// Transposes the 4 x 4 numbers in the low halves, and those in the high halves.
#[inline(always)]
pub fn transpose_halves<S: Simd>([a, b, c, d]: [i32x8<S>; 4]) -> [i32x8<S>; 4] {
    let ((low_ab, high_ab), (low_cd, high_cd)) = (zip_halves(a, b), zip_halves(c, d));
    let ((first, second), (third, fourth)) = (zip_pairs(low_ab, low_cd), zip_pairs(high_ab, high_cd));
    [first, second, third, fourth]
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_usual_processors_get_vector_code() {
        assert_eq!(super::level().is_fallback(), !cfg!(any(target_arch = "x86_64", target_arch = "aarch64")));
        #[cfg(target_arch = "aarch64")]
        assert!(super::level().as_neon().is_some());
    }
}
