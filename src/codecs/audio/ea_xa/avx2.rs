// SPDX-License-Identifier: MPL-2.0

//! Eight stretches of two channels, side by side.
//!
//! Each sample waits for the one before, and a stretch's history is known only once the stretch before it is done.
//! But the filter forgets. So all stretches begin from silence, and then again from where their predecessors ended,
//! until they have run into what they gave the last time. That is exact, and mostly takes a few frames.

use std::arch::x86_64::*;
use std::array::from_fn;

use bytemuck::{cast, pod_read_unaligned};

use super::{FRAME_BYTES, FRAME_SAMPLES, WEIGHTS};
use crate::codecs::audio::History;
use crate::codecs::simd::transpose_halves;

pub const STRETCHES: usize = 8;

/// One channel's frame, filled up with a byte.
pub type Frame = [u8; 16];
type Decoded = [[i16; 2]; FRAME_SAMPLES];
/// The last samples and those before. Each half of a vector has the left of four stretches, and then their right.
type Histories = [__m256i; 2];

pub fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
}

/// Of a stereo frame, which has the left channel in its high nibbles.
#[allow(unsafe_code)]
#[inline]
pub fn part_channels(bytes: &[u8; 2 * FRAME_BYTES]) -> [Frame; 2] {
    #[inline]
    #[target_feature(enable = "sse2")]
    fn part(first: __m128i, last: __m128i) -> [__m128i; 2] {
        let keep = |pairs, mask| _mm_and_si128(pairs, _mm_set1_epi16(mask));
        let left = |pairs| _mm_or_si128(keep(pairs, 0xF0), _mm_srli_epi16::<12>(pairs));
        let right = |pairs| _mm_or_si128(keep(_mm_slli_epi16::<4>(pairs), 0xF0), keep(_mm_srli_epi16::<8>(pairs), 15));
        let second = _mm_srli_si128::<2>(last);
        [_mm_packus_epi16(left(first), left(second)), _mm_packus_epi16(right(first), right(second))]
    }
    // SAFETY: every x86-64 processor has SSE2.
    cast(unsafe { part(pod_read_unaligned(&bytes[..16]), pod_read_unaligned(&bytes[14..])) })
}

/// `frames` and `out` have the same length, which is a multiple of [`STRETCHES`].
#[allow(unsafe_code)]
pub fn decode(frames: &[[Frame; 2]], rounding: i32, history: [History; 2], out: &mut [Decoded]) {
    assert!(is_available());
    // SAFETY: the processor has AVX2, which is all that the kernel requires.
    unsafe { decode_stretches(frames, rounding, history, out) }
}

#[target_feature(enable = "avx2")]
fn decode_stretches(frames: &[[Frame; 2]], rounding: i32, history: [History; 2], out: &mut [Decoded]) {
    let length = frames.len() / STRETCHES;
    let mut after_frames = vec![[_mm256_setzero_si256(); 2]; length];
    for pass in 0..STRETCHES {
        let mut histories = passed_on(after_frames[length - 1], history);
        for (place, last_time) in after_frames.iter_mut().enumerate() {
            let samples = decode_frame(from_fn(|stretch| &frames[stretch * length + place]), rounding, &mut histories);
            for (group, rows) in samples.as_chunks().0.iter().enumerate() {
                for (stretch, both) in transpose_halves(*rows).into_iter().enumerate() {
                    let [first, second] = cast(both);
                    out[stretch * length + place].as_chunks_mut::<4>().0[group] = first;
                    out[(stretch + 4) * length + place].as_chunks_mut::<4>().0[group] = second;
                }
            }
            if pass > 0 && cast::<_, [u128; 4]>(histories) == cast::<_, [u128; 4]>(*last_time) {
                return;
            }
            *last_time = histories;
        }
    }
}

/// Gives each stretch the end of the one before, and the first `history`.
#[inline]
fn passed_on(ends: Histories, history: [History; 2]) -> Histories {
    let lane = |stretch: usize, side: usize| stretch / 4 * 8 + side * 4 + stretch % 4;
    let (ends, mut starts): ([[i16; 16]; 2], _) = (cast(ends), [[0; 16]; 2]);
    for (past, side) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        starts[past][lane(0, side)] = history[side][past] as i16;
        for stretch in 1..STRETCHES {
            starts[past][lane(stretch, side)] = ends[past][lane(stretch - 1, side)];
        }
    }
    cast(starts)
}

/// One channel's frame in each stretch.
struct Side {
    /// In big-endian words, so that the next nibble is at the top.
    words: [__m256i; 4],
    weights: __m256i,
    shifts: __m256i,
}

impl Side {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(frames: [&[Frame; 2]; STRETCHES], side: usize) -> Self {
        let swap_bytes = cast([[3_u8, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12]; 2]);
        let row =
            |stretch: usize| _mm256_shuffle_epi8(cast([frames[stretch][side], frames[stretch + 4][side]]), swap_bytes);
        let mut words = transpose_halves([row(0), row(1), row(2), row(3)]);
        let header = words[0];
        words[0] = _mm256_slli_epi32::<8>(header);

        let table: [[i16; 2]; 16] = from_fn(|predictor| [WEIGHTS[predictor] as i16, WEIGHTS[predictor + 4] as i16]);
        let ([usual, others], predictors) = (cast(table), _mm256_srli_epi32::<28>(header));
        let weights = _mm256_blendv_epi8(
            _mm256_permutevar8x32_epi32(usual, predictors),
            _mm256_permutevar8x32_epi32(others, predictors),
            _mm256_srai_epi32::<31>(header),
        );
        let shifts = _mm256_and_si256(_mm256_srli_epi32::<24>(header), _mm256_set1_epi32(15));
        Self { words, weights, shifts: _mm256_add_epi32(shifts, _mm256_set1_epi32(8)) }
    }

    /// The next sample from `word`, unclamped, after `pasts`: pairs of the last sample and the one before.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn step(&self, word: &mut __m256i, pasts: __m256i, rounding: i32) -> __m256i {
        let residual = _mm256_srav_epi32(_mm256_and_si256(*word, _mm256_set1_epi32(0xF << 28)), self.shifts);
        *word = _mm256_slli_epi32::<4>(*word);
        let rounded = _mm256_add_epi32(residual, _mm256_set1_epi32(rounding));
        _mm256_srai_epi32::<8>(_mm256_add_epi32(rounded, _mm256_madd_epi16(pasts, self.weights)))
    }
}

/// For each sample, the left and right of each stretch.
#[inline]
#[target_feature(enable = "avx2")]
fn decode_frame(
    frames: [&[Frame; 2]; STRETCHES],
    rounding: i32,
    histories: &mut Histories,
) -> [__m256i; FRAME_SAMPLES] {
    let (left, right) = (Side::new(frames, 0), Side::new(frames, 1));
    let alternate = cast([[0_u8, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15]; 2]);
    let [mut last, mut earlier] = *histories;
    let mut samples = [_mm256_setzero_si256(); FRAME_SAMPLES];
    for (word, places) in [0..6, 6..14, 14..22, 22..28].into_iter().enumerate() {
        let (mut left_word, mut right_word) = (left.words[word], right.words[word]);
        for sample in &mut samples[places] {
            let lefts = left.step(&mut left_word, _mm256_unpacklo_epi16(last, earlier), rounding);
            let rights = right.step(&mut right_word, _mm256_unpackhi_epi16(last, earlier), rounding);
            (earlier, last) = (last, _mm256_packs_epi32(lefts, rights));
            *sample = _mm256_shuffle_epi8(last, alternate);
        }
    }
    *histories = [last, earlier];
    samples
}
