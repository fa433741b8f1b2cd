// SPDX-License-Identifier: MPL-2.0

//! Eight stretches of two channels, side by side.
//!
//! Each sample waits for the one before, and a stretch's history is known only once the stretch before it is done.
//! But the filter forgets. So all stretches begin from silence, and then again from where their predecessors ended,
//! until they have run into what they gave the last time. That is exact, and mostly takes a few frames.

use std::array::from_fn;

use bytemuck::cast;
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i16x16, i32x8, u8x16, u8x32, u16x8};

use super::{FRAME_BYTES, FRAME_SAMPLES, WEIGHTS};
use crate::codecs::audio::History;
use crate::simd::{narrow_halves, shifts_each_lane, transpose_halves, zip_halves};

pub const STRETCHES: usize = 8;

/// One channel's frame, filled up with a byte.
pub type Frame = [u8; 16];
type Decoded = [[i16; 2]; FRAME_SAMPLES];
/// The last samples and those before. Each half of a vector has the left of four stretches, and then their right.
type Histories = [[i16; 16]; 2];

/// Of a stereo frame, which has the left channel in its high nibbles.
#[inline(always)]
pub fn part_channels<S: Simd>(simd: S, bytes: &[u8; 2 * FRAME_BYTES]) -> [Frame; 2] {
    let first: u16x8<S> = u8x16::from_slice(simd, &bytes[..16]).bitcast();
    let second: u16x8<S> = u8x16::from_slice(simd, &bytes[14..]).slide::<2>(0).bitcast();
    let left = ((first & 0xF0) | (first >> 12)).relaxed_narrow((second & 0xF0) | (second >> 12));
    let right =
        (((first << 4) & 0xF0) | ((first >> 8) & 15)).relaxed_narrow(((second << 4) & 0xF0) | ((second >> 8) & 15));
    [left.to_array(), right.to_array()]
}

/// `frames` and `out` have the same length, which is a multiple of [`STRETCHES`].
#[inline(always)]
pub fn decode<S: Simd>(simd: S, frames: &[[Frame; 2]], rounding: i32, history: [History; 2], out: &mut [Decoded]) {
    let length = frames.len() / STRETCHES;
    let mut after_frames = vec![Histories::default(); length];
    for pass in 0..STRETCHES {
        let mut histories = passed_on(after_frames[length - 1], history);
        for (place, last_time) in after_frames.iter_mut().enumerate() {
            let own = from_fn(|stretch| &frames[stretch * length + place]);
            let samples = decode_frame(simd, own, rounding, &mut histories);
            for (group, rows) in samples.as_chunks().0.iter().enumerate() {
                for (stretch, both) in transpose_halves(*rows).into_iter().enumerate() {
                    let [first, second] = cast(both.to_array());
                    out[stretch * length + place].as_chunks_mut::<4>().0[group] = first;
                    out[(stretch + 4) * length + place].as_chunks_mut::<4>().0[group] = second;
                }
            }
            if pass > 0 && histories == *last_time {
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
    let mut starts = Histories::default();
    for (past, side) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        starts[past][lane(0, side)] = history[side][past] as i16;
        for stretch in 1..STRETCHES {
            starts[past][lane(stretch, side)] = ends[past][lane(stretch - 1, side)];
        }
    }
    starts
}

/// The two weights of each predictor, as they lie in a lane.
static WEIGHT_PAIRS: [[i16; 2]; 16] = {
    let (mut pairs, mut predictor) = ([[0; 2]; 16], 0);
    while predictor < pairs.len() {
        pairs[predictor] = [WEIGHTS[predictor] as i16, WEIGHTS[predictor + 4] as i16];
        predictor += 1;
    }
    pairs
};

/// One channel's frame in each stretch.
struct Side<S: Simd> {
    /// In big-endian words, so that the next nibble is at the top.
    words: [i32x8<S>; 4],
    weights: i16x16<S>,
    /// How far a nibble goes down from the top, or without [`shifts_each_lane`] the factor that does the same.
    scales: i32x8<S>,
}

impl<S: Simd> Side<S> {
    #[inline(always)]
    fn new(simd: S, frames: [&[Frame; 2]; STRETCHES], side: usize) -> Self {
        const FLOAT_ONE_EXPONENT: i32 = 127;
        let mut rows = [i32x8::splat(simd, 0); 4];
        for (stretch, row) in rows.iter_mut().enumerate() {
            let bytes: [u8; 32] = cast([frames[stretch][side], frames[stretch + 4][side]]);
            *row = u8x32::simd_from(simd, bytes).bitcast::<i32x8<S>>().swap_bytes();
        }
        let mut words = transpose_halves(rows);
        let shifts = (words[0] >> 24) & 15;
        words[0] <<= 8;
        let scales = match shifts_each_lane(simd.level()) {
            true => shifts + 8,
            false => i32x8::truncate_from(((-shifts + (FLOAT_ONE_EXPONENT + 20)) << 23).bitcast::<f32x8<S>>()),
        };
        let mut weights = [[0; 2]; STRETCHES];
        for (pair, frame) in weights.iter_mut().zip(frames) {
            *pair = WEIGHT_PAIRS[usize::from(frame[side][0] >> 4)];
        }
        Self { words, weights: cast::<_, [i16; 16]>(weights).simd_into(simd), scales }
    }

    /// The next sample from `word`, unclamped, after `pasts`: pairs of the last sample and the one before.
    #[inline(always)]
    fn step(&self, word: &mut i32x8<S>, pasts: i16x16<S>, rounding: i32) -> i32x8<S> {
        let residual = match shifts_each_lane(word.simd.level()) {
            true => (*word & (15 << 28)) >> self.scales,
            false => (*word >> 28) * self.scales,
        };
        *word <<= 4;
        (residual + rounding + pasts.pairwise_dot_product(self.weights)) >> 8
    }
}

/// For each sample, the left and right of each stretch.
#[inline(always)]
fn decode_frame<S: Simd>(
    simd: S,
    frames: [&[Frame; 2]; STRETCHES],
    rounding: i32,
    histories: &mut Histories,
) -> [i32x8<S>; FRAME_SAMPLES] {
    let (left, right) = (Side::new(simd, frames, 0), Side::new(simd, frames, 1));
    let alternate: [u8; 32] = cast([[0_u8, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15]; 2]);
    let (mut last, mut earlier) = (i16x16::simd_from(simd, histories[0]), i16x16::simd_from(simd, histories[1]));
    let mut samples = [i32x8::splat(simd, 0); FRAME_SAMPLES];
    for (word, places) in [0..6, 6..14, 14..22, 22..28].into_iter().enumerate() {
        let (mut left_word, mut right_word) = (left.words[word], right.words[word]);
        for sample in &mut samples[places] {
            let (left_pasts, right_pasts) = zip_halves(last, earlier);
            let lefts = left.step(&mut left_word, left_pasts, rounding);
            let rights = right.step(&mut right_word, right_pasts, rounding);
            (earlier, last) = (last, narrow_halves(lefts, rights));
            *sample = last.swizzle_dyn_within_blocks(alternate).bitcast();
        }
    }
    *histories = [last.to_array(), earlier.to_array()];
    samples
}
