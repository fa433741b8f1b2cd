// SPDX-License-Identifier: MPL-2.0

//! EA's MicroTalk speech codec: an excitation signal through a 12th-order filter.
//!
//! The order of the floating-point operations decides the last bit of the output.

mod bitstream;

use serde::{Deserialize, Serialize};

use self::bitstream::{Bits, Frame, Header, SUBFRAME_SAMPLES};

pub(crate) const FRAME_SAMPLES: usize = 432;

const ORDER: usize = 12;
const PAST_EXCITATION: usize = 324;
/// No frame is shorter: its fixed fields alone take this many.
const LEAST_FRAME_BYTES: u64 = 17;

pub(crate) fn most_samples_in(bytes: u64) -> u64 {
    (bytes / LEAST_FRAME_BYTES + 1).saturating_mul(FRAME_SAMPLES as u64)
}

/// Finds where frames end without decoding them, for streams that do not say.
#[derive(Clone, Default)]
pub struct Scanner {
    header: Option<Header>,
}

impl Scanner {
    /// Passes up to `wanted` whole frames from bit `start` on. Returns their number and the next bit.
    pub fn scan(&mut self, data: &[u8], start: usize, revised: bool, wanted: usize) -> (usize, usize) {
        let mut bits = Bits::new(data, start);
        let mut end = start;
        for frames in 0..wanted {
            let mut header = self.header;
            Frame::read(&mut bits, &mut header, revised);
            if bits.position() > data.len() * 8 {
                return (frames, end);
            }
            (self.header, end) = (header, bits.position());
        }
        (wanted, end)
    }
}

#[derive(Debug, Default, Clone, Serialize, Deserialize)]
pub struct Decoder {
    header: Option<Header>,
    reflection: [f32; ORDER],
    /// The latest first.
    outputs: [f32; ORDER],
    /// In rows because serde and `Default` stop at arrays of 32.
    excitation: [[f32; ORDER]; PAST_EXCITATION / ORDER],
}

impl Decoder {
    /// Decodes from the first bit of `data`, and drops what is left of the last frame.
    pub fn decode(&mut self, data: &[u8], revised: bool, out: &mut [i16]) {
        let mut bits = Bits::new(data, 0);
        for out in out.chunks_mut(FRAME_SAMPLES) {
            let frame = Frame::read(&mut bits, &mut self.header, revised);
            let mut signal = self.excite(&frame);
            self.filter(&frame.reflection, &mut signal);
            for (out, value) in out.iter_mut().zip(signal) {
                *out = (value + 0.5_f32.copysign(value)) as i16;
            }
            for (out, &sample) in out.iter_mut().skip(frame.patch_offset).zip(&frame.patch) {
                *out = sample;
            }
        }
    }

    fn excite(&mut self, frame: &Frame) -> [f32; FRAME_SAMPLES] {
        let mut signal = [0.0; PAST_EXCITATION + FRAME_SAMPLES];
        signal[..PAST_EXCITATION].copy_from_slice(self.excitation.as_flattened());
        for (index, subframe) in frame.subframes.iter().enumerate() {
            let start = PAST_EXCITATION + index * SUBFRAME_SAMPLES;
            for (position, pulse) in (start..).zip(subframe.pulses) {
                let echo = signal[position.saturating_sub(SUBFRAME_SAMPLES + subframe.lag)];
                signal[position] = subframe.gain * pulse + subframe.pitch_gain * echo;
            }
        }
        self.excitation.as_flattened_mut().copy_from_slice(&signal[FRAME_SAMPLES..]);
        std::array::from_fn(|index| signal[PAST_EXCITATION + index])
    }

    fn filter(&mut self, target: &[f32; ORDER], signal: &mut [f32; FRAME_SAMPLES]) {
        let steps: [f32; ORDER] = std::array::from_fn(|index| (target[index] - self.reflection[index]) * 0.25);
        for run in [0..12, 12..24, 24..36, 36..FRAME_SAMPLES] {
            for (value, step) in self.reflection.iter_mut().zip(steps) {
                *value += step;
            }
            let weights = predictor_weights(&self.reflection);
            for value in &mut signal[run] {
                *value = weights.iter().zip(self.outputs).fold(*value, |sum, (weight, past)| sum + weight * past);
                self.outputs.copy_within(..ORDER - 1, 1);
                self.outputs[0] = *value;
            }
        }
    }
}

/// The direct-form weights that have the same impulse response as the lattice.
fn predictor_weights(reflection: &[f32; ORDER]) -> [f32; ORDER] {
    let mut lattice = [1.0; ORDER];
    lattice[1..].copy_from_slice(&reflection[..ORDER - 1]);
    let (mut response, mut weights) = ([0.0; ORDER], [0.0; ORDER]);
    for index in 0..ORDER {
        let mut value = -(reflection[ORDER - 1] * lattice[ORDER - 1]);
        for stage in (0..ORDER - 1).rev() {
            value -= reflection[stage] * lattice[stage];
            lattice[stage + 1] = value * reflection[stage] + lattice[stage];
        }
        lattice[0] = value;
        response[index] = value;
        weights[index] =
            (0..index).fold(value, |rest, earlier| rest - response[index - 1 - earlier] * weights[earlier]);
    }
    weights
}
