// SPDX-License-Identifier: MPL-2.0

//! The resampling kernels, eight frames at a time.

use std::arch::x86_64::*;

use bytemuck::{cast, pod_read_unaligned};

use super::{Interpolation, Kernel, MARGIN, TAPS, UNIT, UNIT_BITS};

const LANES: usize = 8;

/// Fills as much of `out` as it can, and says how much.
#[allow(unsafe_code)]
pub fn resample(interpolation: Interpolation, window: &[i16], position: u64, step: u64, out: &mut [f32]) -> usize {
    if !is_x86_feature_detected!("avx2") {
        return 0;
    }
    // SAFETY: the processor has AVX2, which is all that the kernels require.
    unsafe {
        match interpolation {
            Interpolation::Sinc => sinc(window, position, step, out),
            _ if step >= 1 << 32 => 0,
            Interpolation::Linear => linear(window, position, step, UNIT - 1, out),
            Interpolation::None => linear(window, position, step, 0, out),
        }
    }
}

#[target_feature(enable = "avx2")]
fn sinc(window: &[i16], mut position: u64, step: u64, out: &mut [f32]) -> usize {
    let kernel = Kernel::for_step(step);
    let product = |first_byte: usize, taps: usize| {
        _mm256_madd_epi16(
            pod_read_unaligned(bytemuck::cast_slice(&window[first_byte..first_byte + TAPS])),
            cast(kernel.taps[taps].0),
        )
    };
    let (blocks, _) = out.as_chunks_mut::<LANES>();
    for block in blocks.iter_mut() {
        let mut sums = [_mm256_setzero_si256(); LANES];
        for sum in &mut sums {
            let (first_byte, first_taps) = kernel.locate(position);
            *sum = product(first_byte, first_taps);
            for group in 1..kernel.groups {
                *sum = _mm256_add_epi32(*sum, product(first_byte + group * TAPS, first_taps + group));
            }
            position += step;
        }
        *block = cast(_mm256_cvtepi32_ps(add_across(sums)));
    }
    blocks.len() * LANES
}

/// The total of each vector's lanes.
#[inline]
#[target_feature(enable = "avx2")]
fn add_across([a, b, c, d, e, f, g, h]: [__m256i; LANES]) -> __m256i {
    let pairs = |x, y| _mm256_add_epi32(_mm256_unpacklo_epi32(x, y), _mm256_unpackhi_epi32(x, y));
    let fours = |x, y| _mm256_add_epi32(_mm256_unpacklo_epi64(x, y), _mm256_unpackhi_epi64(x, y));
    let (first, second) = (fours(pairs(a, b), pairs(c, d)), fours(pairs(e, f), pairs(g, h)));
    _mm256_add_epi32(_mm256_permute2x128_si256::<0x20>(first, second), _mm256_permute2x128_si256::<0x31>(first, second))
}

/// For less than a byte per frame, so that eight frames draw on eight neighbouring pairs of bytes.
/// With a `share_mask` of 0 it holds each byte.
#[target_feature(enable = "avx2")]
fn linear(window: &[i16], mut position: u64, step: u64, share_mask: i32, out: &mut [f32]) -> usize {
    let offsets: [u64; LANES] = std::array::from_fn(|lane| step * lane as u64);
    let (whole, fractions): (__m256i, __m256i) =
        (cast(offsets.map(|offset| (offset >> 32) as u32)), cast(offsets.map(|offset| offset as u32)));
    let sign = _mm256_set1_epi32(i32::MIN);
    let (blocks, _) = out.as_chunks_mut::<LANES>();
    for block in blocks.iter_mut() {
        let bytes = &window[MARGIN + (position >> 32) as usize..][..=LANES];
        let [here, next]: [__m128i; 2] =
            [&bytes[..LANES], &bytes[1..]].map(|bytes| pod_read_unaligned(bytemuck::cast_slice(bytes)));
        let pairs = _mm256_set_m128i(_mm_unpackhi_epi16(here, next), _mm_unpacklo_epi16(here, next));

        let fraction = _mm256_add_epi32(fractions, _mm256_set1_epi32(position as i32));
        // All ones where that sum carried.
        let carried = _mm256_cmpgt_epi32(_mm256_xor_si256(fractions, sign), _mm256_xor_si256(fraction, sign));
        let pairs = _mm256_permutevar8x32_epi32(pairs, _mm256_sub_epi32(whole, carried));
        let share =
            _mm256_and_si256(_mm256_srli_epi32::<{ 32 - UNIT_BITS as i32 }>(fraction), _mm256_set1_epi32(share_mask));
        let weights = _mm256_or_si256(_mm256_slli_epi32::<16>(share), _mm256_sub_epi32(_mm256_set1_epi32(UNIT), share));
        *block = cast(_mm256_cvtepi32_ps(_mm256_madd_epi16(pairs, weights)));
        position += step * LANES as u64;
    }
    blocks.len() * LANES
}
