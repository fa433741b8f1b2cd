// SPDX-License-Identifier: MPL-2.0

//! The resampling kernels, eight frames at a time.

use std::arch::x86_64::*;
use std::array::from_fn;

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
            _ if step >= 2 << 32 => 0,
            Interpolation::Linear => linear(window, position, step, true, out),
            Interpolation::None => linear(window, position, step, false, out),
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

/// For less than two bytes per frame, so that four frames, which are half a vector, draw on eight neighbouring bytes.
/// Unless it `interpolates`, it holds each byte.
#[target_feature(enable = "avx2")]
fn linear(window: &[i16], mut position: u64, step: u64, interpolates: bool, out: &mut [f32]) -> usize {
    const HALF: usize = LANES / 2;
    let from_half: [u64; LANES] = from_fn(|lane| step * (lane % HALF) as u64);
    // Where a frame's two bytes are among the eight, unless the fractions carry.
    let pairs: __m256i = cast(from_half.map(|offset| 0x0302_0100 + 0x0202_0202 * (offset >> 32) as u32));
    // With its top bit flipped, a signed comparison sorts it as unsigned.
    let carries_below: __m256i = cast(from_half.map(|offset| offset as u32 ^ 1 << 31));
    let mut fractions: __m256i = cast::<[u32; LANES], _>(from_fn(|lane| (position + step * lane as u64) as u32));
    let top_word_twice = cast([[2_u8, 3, 2, 3, 6, 7, 6, 7, 10, 11, 10, 11, 14, 15, 14, 15]; 2]);
    let directions = cast([[-1, 1].map(|sign| sign * i16::from(interpolates)); LANES]);
    let eight_at = |position: u64| -> __m128i {
        pod_read_unaligned(bytemuck::cast_slice(&window[MARGIN + (position >> 32) as usize..][..LANES]))
    };

    let (blocks, _) = out.as_chunks_mut::<LANES>();
    for block in blocks.iter_mut() {
        let bytes = _mm256_set_m128i(eight_at(position + step * HALF as u64), eight_at(position));
        let has_carried = _mm256_cmpgt_epi32(carries_below, _mm256_xor_si256(fractions, _mm256_set1_epi32(i32::MIN)));
        let pairs =
            _mm256_shuffle_epi8(bytes, _mm256_add_epi8(pairs, _mm256_and_si256(has_carried, _mm256_set1_epi8(2))));
        let shares = _mm256_srli_epi16::<{ 16 - UNIT_BITS as i32 }>(_mm256_shuffle_epi8(fractions, top_word_twice));
        let weights = _mm256_add_epi16(_mm256_sign_epi16(shares, directions), _mm256_set1_epi32(UNIT));
        *block = cast(_mm256_cvtepi32_ps(_mm256_madd_epi16(pairs, weights)));
        position += step * LANES as u64;
        fractions = _mm256_add_epi32(fractions, _mm256_set1_epi32((step * LANES as u64) as i32));
    }
    blocks.len() * LANES
}
