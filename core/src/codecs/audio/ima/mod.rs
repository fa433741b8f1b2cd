// SPDX-License-Identifier: MPL-2.0

//! IMA ADPCM with the shift-and-add arithmetic of the games.
//!
//! The variants differ in nibble order, in what an overflow does, and in how much of the
//! predictor is output. A channel's history is its predictor and its step index.

mod encoder;
mod vector;

use fearless_simd::Level;
use serde::{Deserialize, Serialize};

pub use self::encoder::Encoder;
use super::{History, Nibbles, clamp16};
use crate::simd;

const LAST_INDEX: usize = 88;

const STEPS: [i32; LAST_INDEX + 1] = [
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107,
    118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963,
    1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894,
    6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794,
    32767,
];

const INDEX_CHANGES: [i32; 8] = [-1, -1, -1, -1, 2, 4, 6, 8];

/// What `code` adds to the predictor at step `index`.
const fn delta(index: usize, code: usize) -> i32 {
    let step = STEPS[index];
    let bits = code as i32;
    let magnitude = (step >> 3) + (bits >> 2 & 1) * step + (bits >> 1 & 1) * (step >> 1) + (bits & 1) * (step >> 2);
    if code & 8 != 0 { -magnitude } else { magnitude }
}

const fn next_index(index: usize, code: usize) -> usize {
    let moved = index.saturating_add_signed(INDEX_CHANGES[code & 7] as isize);
    if moved > LAST_INDEX { LAST_INDEX } else { moved }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Output {
    Full,
    /// For engines that mix in 8 bits.
    TopByte,
    /// Decoded only for the sake of the state.
    Muted,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variant {
    pub nibbles: Nibbles,
    /// Cryo's games let the predictor wrap around instead of clamping it.
    pub wraps: bool,
    pub output: Output,
}

impl Variant {
    pub(crate) const HIGH_FIRST: Self = Self { nibbles: Nibbles::HighFirst, wraps: false, output: Output::Full };
    pub(crate) const LOW_FIRST: Self = Self { nibbles: Nibbles::LowFirstPairs, ..Self::HIGH_FIRST };

    pub(crate) const fn with_output(self, output: Output) -> Self {
        Self { output, ..self }
    }

    pub fn decode(self, data: &[u8], history: &mut [History], out: &mut [i16]) {
        // Block headers of damaged files hold anything.
        for [predictor, index] in history.iter_mut() {
            *predictor = if self.wraps { (*predictor as i16).into() } else { (*predictor).clamp(-1 << 20, 1 << 20) };
            *index = (*index).clamp(0, LAST_INDEX as i32);
        }
        if simd::shuffles_bytes(simd::level()) {
            self.decode_blocks(simd::level(), data, history, out);
        } else {
            self.decode_portably(data, history, out);
        }
        match self.output {
            Output::Full => {}
            Output::TopByte => {
                for sample in out {
                    *sample &= !0xFF;
                }
            }
            Output::Muted => out.fill(0),
        }
    }

    /// A block that the vector kernel declines takes the portable path, and so does the rest after the last.
    fn decode_blocks(self, level: Level, data: &[u8], history: &mut [History], out: &mut [i16]) {
        let mut done = 0;
        loop {
            done += vector::decode(level, self, &data[done..], history, &mut out[2 * done..]);
            let end = done + vector::BLOCK;
            let Some((block, samples)) = data.get(done..end).zip(out.get_mut(2 * done..2 * end)) else {
                return self.decode_portably(&data[done..], history, &mut out[2 * done..]);
            };
            self.decode_portably(block, history, samples);
            done = end;
        }
    }

    fn decode_portably(self, data: &[u8], history: &mut [History], out: &mut [i16]) {
        self.nibbles.decode(data, history, out, |[predictor, index], code| {
            let entry = TRANSITIONS[*index as usize][usize::from(code)];
            let sum = *predictor + (entry >> 8);
            (*predictor, *index) = (if self.wraps { (sum as i16).into() } else { clamp16(sum) }, entry & 0xFF);
            *predictor as i16
        });
    }
}

/// By index and code: the delta, above a byte with the next index.
static TRANSITIONS: [[i32; 16]; LAST_INDEX + 1] = {
    let mut transitions = [[0; 16]; LAST_INDEX + 1];
    let mut entry = 0;
    while entry < 16 * transitions.len() {
        let (index, code) = (entry / 16, entry % 16);
        transitions[index][code] = delta(index, code) << 8 | next_index(index, code) as i32;
        entry += 1;
    }
    transitions
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shifts_and_adds_instead_of_multiplying() {
        let (mut history, mut out) = ([[0, 0]], [0; 12]);
        Variant::HIGH_FIRST.decode(&[0x77, 0x77, 0x3B, 0xF0, 0x84, 0xC1], &mut history, &mut out);
        assert_eq!(out, [11, 41, 104, 240, 376, 253, 10, 44, 13, 271, -42, 84]);
        assert_eq!(history, [[84, 39]]);
    }

    #[test]
    fn westwood_takes_the_low_nibble_first() {
        let mut out = [0; 8];
        Variant::LOW_FIRST.decode(&[0x77, 0x77, 0x13, 0x9F], &mut [[0, 0]], &mut out);
        assert_eq!(out, [11, 41, 104, 240, 376, 428, 185, 82]);
    }

    #[test]
    fn the_vector_and_portable_paths_agree() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..1200 {
            let nibbles = [Nibbles::HighFirst, Nibbles::LowFirstPairs, Nibbles::HighFirstPairs][round % 3];
            let variant = Variant { nibbles, wraps: round % 4 == 0, output: Output::Full };
            // From codes that keep the step small to codes that keep it at its largest.
            let calm = random.u8(..);
            let data: Vec<_> = (0..random.usize(..600))
                .map(|_| random.u8(..) & if random.u8(..) < calm { 0xBB } else { 0xFF })
                .collect();
            let start = vec![[random.i16(..).into(), random.i32(0..=88)]; random.usize(1..=2)];
            let (mut portable_history, mut portable) = (start.clone(), vec![0; random.usize(..=2 * data.len())]);
            variant.decode_portably(&data, &mut portable_history, &mut portable);
            for level in simd::levels() {
                let (mut history, mut chosen) = (start.clone(), vec![0; portable.len()]);
                variant.decode_blocks(level, &data, &mut history, &mut chosen);
                assert_eq!((&history, &chosen), (&portable_history, &portable), "round {round} with {level:?}");
            }
        }
    }

    #[test]
    fn an_overflow_clamps_or_wraps() {
        for (wraps, expected) in [(false, 32767), (true, -32765)] {
            let mut out = [0];
            Variant { wraps, ..Variant::HIGH_FIRST }.decode(&[0x70], &mut [[32760, 0]], &mut out);
            assert_eq!(out, [expected]);
        }
    }
}
