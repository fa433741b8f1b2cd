// SPDX-License-Identifier: MPL-2.0

//! EA-XA ADPCM. A channel's history is its last sample and the one before.

pub mod encoder;
mod vector;
mod wide;

use bytes::Bytes;

use super::{History, Packet, clamp16};
use crate::fields::Fields;
use crate::simd;

pub(crate) const FRAME_SAMPLES: usize = 28;
pub(crate) const FRAME_BYTES: usize = 15;
/// A revised frame that stores its samples as they are.
pub(crate) const PLAIN_FRAME_BYTES: usize = 61;
const PLAIN_SIGNATURE: u8 = 0xEE;

/// Predictor k uses entries k and k + 4. Only 0 to 3 should occur.
const WEIGHTS: [i32; 20] = [0, 240, 460, 392, 0, 0, -208, -220, 0, 1, 3, 4, 7, 8, 10, 11, 0, -1, -3, -4];

/// The frames in a last, shortened frame of `bytes`.
pub(crate) fn frames_in_part(bytes: u64, channels: u64) -> u64 {
    bytes.saturating_sub(channels) * 2 / channels
}

/// How many of `wanted` samples a revised channel holds, and the bytes that they take.
pub(crate) fn measure_revised(data: &[u8], wanted: usize) -> (usize, usize) {
    let (mut samples, mut bytes) = (0, 0);
    while let (true, Some(&first)) = (samples < wanted, data.get(bytes)) {
        let left = data.len() - bytes;
        let (size, present) = match first {
            PLAIN_SIGNATURE => (PLAIN_FRAME_BYTES, left.saturating_sub(5) / 2),
            _ => (FRAME_BYTES, (left - 1) * 2),
        };
        samples += present.min(FRAME_SAMPLES);
        bytes += size.min(left);
    }
    (samples.min(wanted), bytes)
}

fn rounding(revised: bool) -> i32 {
    if revised { 0 } else { 128 }
}

#[derive(Clone, Copy)]
struct Filter {
    weights: [i32; 2],
    shift: u8,
    rounding: i32,
}

impl Filter {
    fn new(predictor: u8, shift: u8, revised: bool) -> Self {
        let predictor = usize::from(predictor);
        Self { weights: [WEIGHTS[predictor], WEIGHTS[predictor + 4]], shift, rounding: rounding(revised) }
    }

    /// Decodes the high nibble of `byte`.
    #[inline(always)]
    fn step(self, history: &mut History, byte: u8) -> i16 {
        let residual = (i32::from((byte & 0xF0).cast_signed()) << 16 >> self.shift) + self.rounding;
        let sample = clamp16((residual + self.weights[1] * history[1] + self.weights[0] * history[0]) >> 8);
        *history = [sample, history[0]];
        sample as i16
    }
}

/// Appends the samples of `packets`, which follow each other. All but the last are of whole frames.
pub fn decode(packets: &[Packet], revised: bool, history: &mut [History], samples: &mut Vec<i16>) {
    for sample in history.as_flattened_mut().iter_mut() {
        *sample = clamp16(*sample);
    }
    if simd::shuffles_bytes(simd::level()) && wide::decode(simd::level(), packets, revised, history, samples) {
        return;
    }
    for packet in packets {
        decode_portably(&packet.planes, revised, history, packet.make_room(samples));
    }
}

/// Decodes one interleaved stereo plane, or a plane per channel.
fn decode_portably(planes: &[Bytes], revised: bool, history: &mut [History], out: &mut [i16]) {
    if let ([data], Ok(history)) = (planes, (&mut *history).try_into()) {
        return decode_stereo(data, history, out);
    }
    let channels = history.len();
    for (channel, (data, history)) in planes.iter().zip(history).enumerate() {
        let mut data = Fields::big(data);
        for frames in out.chunks_mut(FRAME_SAMPLES * channels) {
            decode_frame(&mut data, revised, history, frames[channel..].iter_mut().step_by(channels));
        }
    }
}

fn decode_frame<'a>(data: &mut Fields, revised: bool, history: &mut History, out: impl Iterator<Item = &'a mut i16>) {
    let first = data.u8();
    if revised && first == PLAIN_SIGNATURE {
        *history = [data.i16().into(), data.i16().into()];
        let mut samples = Fields::big(data.take(2 * FRAME_SAMPLES));
        for out in out {
            *out = samples.i16();
        }
        return;
    }
    let filter = Filter::new(first >> 4, first & 15, revised);
    let codes = data.take(FRAME_BYTES - 1).iter().flat_map(|&byte| [byte, byte << 4]);
    for (out, code) in out.zip(codes) {
        *out = filter.step(history, code);
    }
}

fn decode_stereo(data: &[u8], history: &mut [History; 2], out: &mut [i16]) {
    for (data, frames) in data.chunks(2 * FRAME_BYTES).zip(out.as_chunks_mut::<2>().0.chunks_mut(FRAME_SAMPLES)) {
        let [predictors, shifts, codes @ ..] = data else { return };
        let filters =
            [Filter::new(predictors >> 4, shifts >> 4, false), Filter::new(predictors & 15, shifts & 15, false)];
        for (frame, &byte) in frames.iter_mut().zip(codes) {
            *frame = [filters[0].step(&mut history[0], byte), filters[1].step(&mut history[1], byte << 4)];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codecs::audio::{AudioSpec, Coding};

    #[test]
    fn the_vector_and_portable_paths_agree() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..600 {
            let (channels, planes, revised) = [(2, 1, false), (1, 1, false), (2, 2, true), (3, 3, true)][round % 4];
            // From loud frames with any predictor to quiet ones of the predictor that remembers longest.
            let headers = [0x00..=0xFF, 0x00..=0x3F, 0x28..=0x2C][round % 3].clone();
            let lengths = [28 * random.usize(..40), 28 * random.usize(..40), random.usize(..3000)];
            let packets = lengths.map(|frames| {
                let mut byte = |index: usize| match (planes < channels, index % 15, index % 30) {
                    (false, 0, _) => random.u8(headers.clone()),
                    (true, _, 0) => (random.u8(headers.clone()) >> 4) * 0x11,
                    _ => random.u8(..),
                };
                let size = frames.div_ceil(28) * 15 * channels / planes;
                let planes = (0..planes).map(|_| (0..size).map(&mut byte).collect()).collect();
                let spec = AudioSpec { rate: 1, channels: channels as u8, float: false };
                Packet { coding: Coding::EaXa { revised }, spec, frames, planes, start: None }
            });
            let start = vec![[random.i16(..).into(), random.i16(..).into()]; channels];
            let (mut portable_history, mut portable) = (start.clone(), vec![7]);
            for packet in &packets {
                decode_portably(&packet.planes, revised, &mut portable_history, packet.make_room(&mut portable));
            }
            for level in simd::levels() {
                let (mut history, mut chosen) = (start.clone(), vec![7]);
                if !wide::decode(level, &packets, revised, &mut history, &mut chosen) {
                    decode(&packets, revised, &mut history, &mut chosen);
                }
                assert!((&history, &chosen) == (&portable_history, &portable), "round {round} with {level:?}");
            }
        }
    }

    #[test]
    fn only_the_original_rounds() {
        let data = [Bytes::from_static(&[0x28, 0x12, 0xF0, 0x7C, 0x89, 0x35])];
        let mut out = [0; 10];
        decode_portably(&data, false, &mut [[100, 50]], &mut out);
        assert_eq!(out, [155, 229, 270, 299, 430, 466, 360, 156, 36, 18]);
        decode_portably(&data, true, &mut [[100, 50]], &mut out);
        assert_eq!(out, [155, 229, 269, 297, 427, 461, 353, 147, 25, 5]);
    }
}
