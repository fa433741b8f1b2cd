// SPDX-License-Identifier: MPL-2.0

//! The lanes in one AVX2 register.
//!
//! `Avx2` is private, and only `run` hands it to a kernel, after it has found the feature.

#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::ops::{Add, BitOr, Div, Mul, Shr, Sub};

use bytemuck::cast;

use super::{Block, Kernel, Lanes, Portable};
use crate::codecs::simd::transpose_halves;

#[inline]
pub fn run<K: Kernel>(kernel: K) -> K::Output {
    #[target_feature(enable = "avx2")]
    fn with_avx2<K: Kernel>(kernel: K) -> K::Output {
        kernel.run::<Avx2>()
    }
    #[cold]
    fn without_avx2<K: Kernel>(kernel: K) -> K::Output {
        kernel.run::<Portable>()
    }
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2.
        unsafe { with_avx2(kernel) }
    } else {
        without_avx2(kernel)
    }
}

#[derive(Clone, Copy)]
struct Avx2(__m256i);

macro_rules! operators {
    ($($operator:ident<$other:ty>::$method:ident = |$left:ident, $right:ident| $result:expr;)*) => {$(
        impl $operator<$other> for Avx2 {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $right: $other) -> Self {
                let $left = self.0;
                // SAFETY: the type is used only where there is AVX2.
                Self(unsafe { $result })
            }
        }
    )*};
}

operators! {
    Add<Self>::add = |left, right| _mm256_add_epi32(left, right.0);
    Sub<Self>::sub = |left, right| _mm256_sub_epi32(left, right.0);
    BitOr<Self>::bitor = |left, right| _mm256_or_si256(left, right.0);
    Mul<i32>::mul = |left, factor| _mm256_mullo_epi32(left, _mm256_set1_epi32(factor));
    Div<i32>::div = |left, divisor| {
        _mm256_cvttps_epi32(_mm256_div_ps(_mm256_cvtepi32_ps(left), _mm256_set1_ps(divisor as f32)))
    };
    Shr<i32>::shr = |left, count| _mm256_srav_epi32(left, _mm256_set1_epi32(count));
}

#[inline]
#[target_feature(enable = "avx2")]
fn pack([a, b, c, d]: [Avx2; 4]) -> __m256i {
    let halves = _mm256_packus_epi16(_mm256_packs_epi32(a.0, b.0), _mm256_packs_epi32(c.0, d.0));
    _mm256_permutevar8x32_epi32(halves, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7))
}

/// The first and the third pair of each row, and the second and the fourth.
#[inline]
#[target_feature(enable = "avx2")]
fn pairs([a, b, c, d]: [Avx2; 4]) -> [__m256i; 2] {
    let (upper, lower) = (cast(_mm256_packs_epi32(a.0, b.0)), cast(_mm256_packs_epi32(c.0, d.0)));
    cast([_mm256_shuffle_ps::<0x88>(upper, lower), _mm256_shuffle_ps::<0xDD>(upper, lower)])
}

impl Lanes for Avx2 {
    #[inline(always)]
    fn load(values: [i32; 8]) -> Self {
        Self(cast(values))
    }

    #[inline(always)]
    fn if_zero(self, then: Self) -> Self {
        // SAFETY: the type is used only where there is AVX2.
        Self(unsafe { _mm256_and_si256(then.0, _mm256_cmpeq_epi32(self.0, _mm256_setzero_si256())) })
    }

    #[inline(always)]
    fn weighed(self, weights: [i16; 2]) -> Self {
        // SAFETY: as above.
        Self(unsafe { _mm256_madd_epi16(self.0, cast([weights; 8])) })
    }

    #[inline(always)]
    fn transpose_to_pairs([a, b, c, d, e, f, g, h]: [Self; 8]) -> [Self; 4] {
        // SAFETY: as above.
        unsafe {
            let ([left_even, left_odd], [right_even, right_odd]) = (pairs([a, b, c, d]), pairs([e, f, g, h]));
            [
                Self(_mm256_permute2x128_si256::<0x20>(left_even, right_even)),
                Self(_mm256_permute2x128_si256::<0x20>(left_odd, right_odd)),
                Self(_mm256_permute2x128_si256::<0x31>(left_even, right_even)),
                Self(_mm256_permute2x128_si256::<0x31>(left_odd, right_odd)),
            ]
        }
    }

    #[inline(always)]
    fn transpose([a, b, c, d, e, f, g, h]: [Self; 8]) -> [Self; 8] {
        // SAFETY: as above.
        unsafe {
            let (upper, lower) = (transpose_halves([a.0, b.0, c.0, d.0]), transpose_halves([e.0, f.0, g.0, h.0]));
            let mut columns = [a; 8];
            for index in 0..4 {
                columns[index] = Self(_mm256_permute2x128_si256::<0x20>(upper[index], lower[index]));
                columns[index + 4] = Self(_mm256_permute2x128_si256::<0x31>(upper[index], lower[index]));
            }
            columns
        }
    }

    #[inline(always)]
    fn to_bytes([a, b, c, d, e, f, g, h]: [Self; 8]) -> Block<u8> {
        // SAFETY: as above.
        cast(unsafe { [pack([a, b, c, d]), pack([e, f, g, h])] })
    }
}
