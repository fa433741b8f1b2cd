// SPDX-License-Identifier: MPL-2.0

//! Lets the compiler's own vectorisation use the processor that we find ourselves on.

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
