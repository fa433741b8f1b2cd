// SPDX-License-Identifier: MPL-2.0

//! Lets the compiler's own vectorisation use the processor that we find ourselves on, and has what vector kernels share.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

/// Runs `kernel`, compiled for AVX2 if that is there. It and all that it calls in its
/// inner loops must be `#[inline(always)]`; called directly, it is the portable path.
#[inline]
pub fn widest<R>(kernel: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2") {
        #[target_feature(enable = "avx2,bmi2")]
        fn with_avx2<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        #[allow(unsafe_code)]
        // SAFETY: the processor has both features, which is all that the function requires.
        return unsafe { with_avx2(kernel) };
    }
    kernel()
}

/// Transposes the 4 x 4 numbers of 32 bits in the low halves, and those in the high halves.
#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "avx2")]
pub fn transpose_halves([a, b, c, d]: [__m256i; 4]) -> [__m256i; 4] {
    let (low_ab, high_ab) = (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
    let (low_cd, high_cd) = (_mm256_unpacklo_epi32(c, d), _mm256_unpackhi_epi32(c, d));
    [
        _mm256_unpacklo_epi64(low_ab, low_cd),
        _mm256_unpackhi_epi64(low_ab, low_cd),
        _mm256_unpacklo_epi64(high_ab, high_cd),
        _mm256_unpackhi_epi64(high_ab, high_cd),
    ]
}
