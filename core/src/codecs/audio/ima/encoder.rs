// SPDX-License-Identifier: MPL-2.0

//! An IMA encoder that searches ahead, in the arithmetic of the decoder.
//!
//! The nearest code is often not the best: a worse one can leave a step size that suits what
//! follows, above all just before an attack. So a Viterbi search keeps the best path to each step
//! index. There are only five ways to change the index, which makes each sample a few passes over
//! an array, without branches.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::{LAST_INDEX, STEPS, TRANSITIONS, delta};
use crate::codecs::audio::clamp16;
use crate::simd;

/// The step indices, rounded up to whole vectors.
const STATES: usize = 96;
/// How many of them are followed when no attack is in sight, and when a small one is.
const NARROW: usize = 32;
const WIDE: usize = 56;
/// How many samples are searched with the same choice of states.
const STRETCH: usize = 8;
/// Unreachable states on either side, so that every move has somewhere to come from.
const MARGIN: usize = 8;
/// How each move changes the index. Move 0 is any magnitude below 4, and move n is magnitude n + 3.
const MOVES: [isize; 5] = [-1, 2, 4, 6, 8];
/// Move 0 at index 0, which has nowhere lower to go.
const STAY: u8 = 5;
const UNREACHABLE: f32 = 1e30;

type Padded = [f32; STATES + 2 * MARGIN];

/// What `code` adds at each index.
const fn deltas(code: usize) -> Padded {
    let mut deltas = [0.0; STATES + 2 * MARGIN];
    let mut index = 0;
    while index <= LAST_INDEX {
        deltas[MARGIN + index] = delta(index, code) as f32;
        index += 1;
    }
    deltas
}

static DELTAS: [Padded; 8] = [deltas(0), deltas(1), deltas(2), deltas(3), deltas(4), deltas(5), deltas(6), deltas(7)];

/// For each index, the best path that ends there. Predictors are whole numbers, so floats hold them exactly.
struct Trellis {
    costs: Padded,
    predictors: Padded,
    /// As they were before the current sample.
    old_costs: Padded,
    /// The sample less each predictor.
    differences: Padded,
    /// What move 0 would leave.
    small_errors: Padded,
    /// The states that are worth following. All others are unreachable.
    active: Range<usize>,
}

/// The error that a move leaves, as the predictor less the sample.
#[inline(always)]
fn error_after(difference: f32, size: f32) -> f32 {
    size.copysign(difference) - difference
}

impl Trellis {
    /// Extends the `COUNT` active paths by one sample, and notes the move by which each arrived.
    #[inline(always)]
    fn extend<const COUNT: usize>(&mut self, sample: f32, arrivals: &mut [u8; STATES]) {
        // The bound never applies, but spares each access its own check.
        let first = MARGIN + self.active.start.min(STATES - COUNT);
        for state in (0..COUNT).map(|state| first + state) {
            let difference = sample - self.predictors[state];
            let nearer = |low: f32, high: f32| select(2.0 * difference.abs() > low + high, high, low);
            let size = nearer(nearer(DELTAS[0][state], DELTAS[1][state]), nearer(DELTAS[2][state], DELTAS[3][state]));
            (self.differences[state], self.small_errors[state]) = (difference, error_after(difference, size));
            self.old_costs[state] = self.costs[state];
        }

        for state in (0..COUNT).map(|state| first + state) {
            let (mut error, mut arrival) = (self.small_errors[state + 1], 0.0_f32);
            let mut cost = self.old_costs[state + 1] + error * error;
            for kind in 1..MOVES.len() {
                let from = state.wrapping_add_signed(-MOVES[kind]);
                let other_error = error_after(self.differences[from], DELTAS[kind + 3][from]);
                let other_cost = self.old_costs[from] + other_error * other_error;
                let is_better = other_cost < cost;
                (cost, error, arrival) = (
                    select(is_better, other_cost, cost),
                    select(is_better, other_error, error),
                    select(is_better, kind as f32, arrival),
                );
            }
            let is_padding = DELTAS[4][state] == 0.0;
            self.costs[state] = select(is_padding, UNREACHABLE, cost);
            self.predictors[state] = (sample + error).clamp(-32768.0, 32767.0);
            // Adding 2^23 leaves the integer in the low bits. Kept as a float until here, it stays in the costs' lanes.
            arrivals[state - MARGIN] = (arrival + 8_388_608.0).to_bits() as u8;
        }

        let staying = self.old_costs[MARGIN] + self.small_errors[MARGIN] * self.small_errors[MARGIN];
        if self.active.start == 0 && staying <= self.costs[MARGIN] {
            (self.costs[MARGIN], self.predictors[MARGIN], arrivals[0]) =
                (staying, (sample + self.small_errors[MARGIN]).clamp(-32768.0, 32767.0), STAY);
        }
    }

    #[inline(always)]
    fn best(&self) -> usize {
        let costs = || self.costs[MARGIN..][self.active.clone()].iter().map(|cost| cost.to_bits());
        let least = costs().fold(u32::MAX, u32::min);
        self.active.start + costs().position(|cost| cost == least).unwrap_or(0)
    }

    /// Picks the states for the next stretch: from as far as the best path can fall in it, up to
    /// the step size that the coming samples call for. Also keeps the costs small, for precision.
    #[inline(always)]
    fn focus(&mut self, coming: &[i16]) {
        let best = self.best();
        let steepest = coming.windows(2).map(|pair| i32::from(pair[0].abs_diff(pair[1]))).max().unwrap_or(0);
        let lowest = best.saturating_sub(STRETCH + 4);
        let highest = STEPS.partition_point(|&step| 2 * step < 3 * steepest);
        let count = [NARROW, WIDE].into_iter().find(|count| lowest + count > highest).unwrap_or(STATES);
        let start = lowest.min(STATES - count);
        self.active = start..start + count;

        let least = self.costs[MARGIN + best];
        let (below, rest) = self.costs.split_at_mut(MARGIN + self.active.start);
        let (active, above) = rest.split_at_mut(self.active.len());
        for cost in active.iter_mut() {
            *cost -= least;
        }
        for costs in [below, above] {
            costs.fill(UNREACHABLE);
        }
        self.old_costs = self.costs;
    }
}

/// One channel.
#[derive(Default, Clone)]
pub struct Encoder {
    predictor: i32,
    index: usize,
}

impl Encoder {
    /// Goes on from a sample that is stored as it is, and gives the step index.
    pub fn restart(&mut self, sample: i16) -> u8 {
        self.predictor = sample.into();
        self.index as u8
    }

    /// A 4-bit code for each sample.
    pub fn encode(&mut self, samples: &[i16]) -> Vec<u8> {
        let moves = simd::widest(
            #[inline(always)]
            || self.search(samples),
        );
        samples.iter().zip(moves).map(|(&sample, kind)| self.step(sample.into(), kind)).collect()
    }

    /// The moves of the best path.
    #[inline(always)]
    fn search(&self, samples: &[i16]) -> Vec<u8> {
        let mut trellis = Trellis {
            costs: [UNREACHABLE; _],
            old_costs: [UNREACHABLE; _],
            predictors: [self.predictor as f32; _],
            differences: [0.0; _],
            small_errors: [0.0; _],
            active: 0..STATES,
        };
        trellis.costs[MARGIN + self.index] = 0.0;
        let mut arrivals = vec![[0; STATES]; samples.len()];
        for (start, arrivals) in (0..).step_by(STRETCH).zip(arrivals.chunks_mut(STRETCH)) {
            trellis.focus(&samples[start.max(1) - 1..samples.len().min(start + 3 * STRETCH)]);
            for (&sample, arrivals) in samples[start..].iter().zip(arrivals) {
                match trellis.active.len() {
                    NARROW => trellis.extend::<NARROW>(sample.into(), arrivals),
                    WIDE => trellis.extend::<WIDE>(sample.into(), arrivals),
                    _ => trellis.extend::<STATES>(sample.into(), arrivals),
                }
            }
        }

        let (mut moves, mut index) = (vec![0; samples.len()], trellis.best());
        for (kind, arrival) in moves.iter_mut().zip(&arrivals).rev() {
            *kind = arrival[index] % STAY;
            index = index.saturating_add_signed(MOVES.get(usize::from(arrival[index])).map_or(0, |change| -change));
        }
        moves
    }

    /// Makes the move with the decoder's own arithmetic.
    fn step(&mut self, sample: i32, kind: u8) -> u8 {
        let (difference, transitions) = (sample - self.predictor, &TRANSITIONS[self.index]);
        let delta = |code: usize| transitions[code & 15] >> 8;
        let is_nearer = |magnitude: usize| 2 * difference.abs() > delta(magnitude - 1) + delta(magnitude);
        let small = (1..4).filter(|&magnitude| is_nearer(magnitude)).count();
        let code = select(kind == 0, small, usize::from(kind) + 3) | usize::from(difference < 0) << 3;
        self.predictor = clamp16(self.predictor + delta(code));
        self.index = (transitions[code & 15] & 0xFF) as usize;
        code as u8
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codecs::audio::ima::Variant;

    fn loud() -> Vec<i16> {
        (0..3000).map(|index| ((f64::from(index) * 0.07).sin() * f64::from(index % 1000) * 60.0) as i16).collect()
    }

    #[test]
    fn the_vector_and_portable_paths_agree() {
        let encoder = Encoder::default();
        let chosen = simd::widest(
            #[inline(always)]
            || encoder.search(&loud()),
        );
        assert_eq!(chosen, encoder.search(&loud()));
    }

    #[test]
    fn it_ends_in_the_decoders_state_even_when_clipping() {
        let mut encoder = Encoder::default();
        let data: Vec<_> = encoder.encode(&loud()).chunks(2).map(|codes| codes[0] << 4 | codes[1]).collect();
        let (mut history, mut decoded) = ([[0, 0]], [0; 3000]);
        Variant::HIGH_FIRST.decode(&data, &mut history, &mut decoded);
        assert_eq!(history, [[encoder.predictor, encoder.index as i32]]);
        assert!(decoded[10..990].iter().zip(&loud()[10..]).all(|(decoded, sample)| decoded.abs_diff(*sample) < 1500));
    }

    #[test]
    fn silence_stays_silent() {
        assert_eq!(Encoder::default().encode(&[0; 100]), [0; 100]);
    }
}
