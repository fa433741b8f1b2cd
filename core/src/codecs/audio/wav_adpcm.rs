// SPDX-License-Identifier: MPL-2.0

//! The ADPCM of Windows, in blocks that begin with their state and play it as their first frames.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{clamp16, ima};
use crate::fields::Fields;

const IMA_HEADER: usize = 4;
/// Eight samples of one channel.
const IMA_GROUP: usize = 4;
const MICROSOFT_HEADER: usize = 7;
const DELTA_FACTORS: [i32; 16] = [230, 230, 230, 230, 307, 409, 512, 614, 768, 614, 512, 409, 307, 230, 230, 230];
/// Bad data makes the delta grow without bound.
const LARGEST_DELTA: i32 = i32::MAX / 768;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Variant {
    Ima,
    /// With the weights of the last sample and the one before, of which each block chooses a pair.
    Microsoft(Arc<[[i16; 2]]>),
}

impl Variant {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Ima => "IMA ADPCM",
            Self::Microsoft(_) => "Microsoft ADPCM",
        }
    }

    /// The frames in a block of `bytes`, which may be a short one.
    pub(crate) fn frames_in(&self, bytes: u64, channels: usize) -> u64 {
        let channels = channels as u64;
        match self {
            Self::Ima => bytes
                .checked_sub(IMA_HEADER as u64 * channels)
                .map_or(0, |data| 1 + 8 * (data / (IMA_GROUP as u64 * channels))),
            Self::Microsoft(_) => {
                bytes.checked_sub(MICROSOFT_HEADER as u64 * channels).map_or(0, |data| 2 + 2 * data / channels)
            }
        }
    }

    pub fn decode(&self, block: &[u8], channels: usize, out: &mut [i16]) {
        for channel in 0..channels {
            let out = out.iter_mut().skip(channel).step_by(channels);
            match self {
                Self::Ima => decode_ima(block, channel, channels, out),
                Self::Microsoft(weights) => decode_microsoft(block, weights, channel, channels, out),
            }
        }
    }
}

fn decode_ima<'a>(block: &[u8], channel: usize, channels: usize, out: impl Iterator<Item = &'a mut i16>) {
    let mut groups = block.as_chunks::<IMA_GROUP>().0.iter().skip(channel).step_by(channels);
    let Some(&[low, high, index, _]) = groups.next() else { return };
    let (first, data) = (i16::from_le_bytes([low, high]), groups.copied().collect::<Vec<_>>());
    let mut samples = vec![first; 1 + 8 * data.len()];
    ima::Variant::LOW_FIRST.decode(data.as_flattened(), &mut [[first.into(), index.into()]], &mut samples[1..]);
    for (out, sample) in out.zip(samples) {
        *out = sample;
    }
}

fn decode_microsoft<'a>(
    block: &[u8],
    weights: &[[i16; 2]],
    channel: usize,
    channels: usize,
    mut out: impl Iterator<Item = &'a mut i16>,
) {
    let word = |field: usize| i32::from(Fields::little(block).skip(channels + 2 * (field * channels + channel)).i16());
    let (mut delta, mut last, mut earlier) = (word(0), word(1), word(2));
    let chosen = usize::from(Fields::little(block).skip(channel).u8());
    let [last_weight, earlier_weight] = weights.get(chosen).copied().unwrap_or_default().map(i64::from);
    for (sample, out) in [earlier, last].into_iter().zip(out.by_ref()) {
        *out = sample as i16;
    }
    let data = block.get(MICROSOFT_HEADER * channels..).unwrap_or_default();
    let codes = data.iter().flat_map(|byte| [byte >> 4, byte & 15]).skip(channel).step_by(channels);
    for (out, code) in out.zip(codes) {
        let prediction = ((i64::from(last) * last_weight + i64::from(earlier) * earlier_weight) >> 8) as i32;
        let signed = i32::from((code << 4).cast_signed() >> 4);
        (earlier, last) = (last, clamp16(prediction + signed * delta));
        delta = ((DELTA_FACTORS[usize::from(code)] * delta) >> 8).clamp(16, LARGEST_DELTA);
        *out = last as i16;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ima_block_begins_with_its_predictor() {
        let mut out = [0; 9];
        Variant::Ima.decode(&[0x10, 0, 5, 0, 0x77, 0x13, 0x9F, 0], 1, &mut out);
        assert_eq!(out, [16, 38, 84, 130, 148, 65, 29, 40, 50]);
    }

    #[test]
    fn microsofts_prediction_rounds_down() {
        let mut out = [0; 8];
        let variant = Variant::Microsoft([[460, -208]; 6].into());
        variant.decode(&[5, 0x20, 0, 0x9C, 0xFF, 0xCE, 0xFF, 0x7F, 0x81, 0x0C], 1, &mut out);
        assert_eq!(out, [-50, -100, 84, 156, -332, -520, -665, -1429]);
    }
}
