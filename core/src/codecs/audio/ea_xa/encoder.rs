// SPDX-License-Identifier: MPL-2.0

//! An EA-XA encoder that tries every predictor and shift on each frame, side by side, in the decoder's arithmetic.

use super::{FRAME_BYTES, FRAME_SAMPLES, Filter};
use crate::codecs::audio::{History, clamp16};
use crate::simd;

const PREDICTORS: usize = 4;
/// A larger one makes steps of less than a sample's lowest bit.
const LARGEST_SHIFT: usize = 12;
/// Rounded up to whole vectors.
const TRIALS: usize = (PREDICTORS * (LARGEST_SHIFT + 1)).next_multiple_of(8);

fn predictor_and_shift(trial: usize) -> (u8, u8) {
    ((trial % PREDICTORS) as u8, (trial / PREDICTORS).min(LARGEST_SHIFT) as u8)
}

/// The code that comes nearest to `sample`, and what it decodes to. `prediction` is in 256ths, with the rounding.
#[inline(always)]
fn quantise(sample: i32, prediction: i32, step_bits: i32) -> (i32, i32) {
    let code = (((sample << 8) + 128 - prediction + (1 << step_bits >> 1)) >> step_bits).clamp(-8, 7);
    (code, clamp16(((code << step_bits) + prediction) >> 8))
}

/// One channel.
#[derive(Clone)]
pub struct Encoder {
    pub history: History,
    /// By trial.
    weights: [[i32; TRIALS]; 2],
    step_bits: [i32; TRIALS],
    rounding: i32,
}

impl Encoder {
    pub fn new(revised: bool) -> Self {
        let filter = |trial| Filter::new(predictor_and_shift(trial).0, predictor_and_shift(trial).1, revised);
        Self {
            history: History::default(),
            weights: [0, 1].map(|age| std::array::from_fn(|trial| filter(trial).weights[age])),
            step_bits: std::array::from_fn(|trial| 20 - i32::from(filter(trial).shift)),
            rounding: filter(0).rounding,
        }
    }

    #[inline(always)]
    fn best_trial(&self, samples: &[i16]) -> usize {
        let ([mut last, mut earlier], mut errors) = (self.history.map(|sample| [sample; TRIALS]), [0.0_f32; TRIALS]);
        for &sample in samples {
            for trial in 0..TRIALS {
                let prediction =
                    self.weights[0][trial] * last[trial] + self.weights[1][trial] * earlier[trial] + self.rounding;
                let (_, decoded) = quantise(sample.into(), prediction, self.step_bits[trial]);
                (earlier[trial], last[trial]) = (last[trial], decoded);
                let error = (decoded - i32::from(sample)) as f32;
                errors[trial] += error * error;
            }
        }
        (0..TRIALS).min_by_key(|&trial| errors[trial].to_bits()).unwrap_or(0)
    }

    /// Mono frames. The last is filled up.
    pub fn encode(&mut self, samples: &[i16]) -> Vec<[u8; FRAME_BYTES]> {
        let encode_frame = |samples: &[i16]| {
            let trial = simd::widest(
                #[inline(always)]
                || self.best_trial(samples),
            );
            let ((predictor, shift), mut frame) = (predictor_and_shift(trial), [0; FRAME_BYTES]);
            frame[0] = predictor << 4 | shift;
            for (index, &sample) in samples.iter().enumerate() {
                let [last, earlier] = self.history;
                let prediction = self.weights[0][trial] * last + self.weights[1][trial] * earlier + self.rounding;
                let (code, decoded) = quantise(sample.into(), prediction, self.step_bits[trial]);
                frame[1 + index / 2] |= (code as u8 & 15) << (4 - index % 2 * 4);
                self.history = [decoded, last];
            }
            frame
        };
        samples.chunks(FRAME_SAMPLES).map(encode_frame).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_ends_in_the_decoders_state_even_when_clipping() {
        let samples: Vec<_> =
            (0..2800).map(|index| ((f64::from(index) * 0.3).sin() * f64::from(index) * 20.0) as i16).collect();
        for revised in [false, true] {
            let (mut encoder, mut history) = (Encoder::new(revised), [[0; 2]]);
            assert_eq!(encoder.best_trial(&samples[900..928]), simd::widest(|| encoder.best_trial(&samples[900..928])));
            let frames = encoder.encode(&samples).concat();
            super::super::decode_portably(&[frames.into()], revised, &mut history, &mut [0; 2800]);
            assert_eq!(history, [encoder.history]);
        }
    }
}
