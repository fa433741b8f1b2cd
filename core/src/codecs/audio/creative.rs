// SPDX-License-Identifier: MPL-2.0

//! Creative ADPCM as Sound Blaster cards decode it. A channel's history is its predictor and step.

use serde::{Deserialize, Serialize};

use super::{History, Nibbles, clamp16, widen};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Variant {
    FourBit,
    /// Three codes in a byte: "2.6 bits".
    ThreeBit,
    TwoBit,
    /// Four bits to sixteen.
    Wide,
}

impl Variant {
    pub fn name(self) -> &'static str {
        match self {
            Self::FourBit => "Creative 4-bit ADPCM",
            Self::ThreeBit => "Creative 2.6-bit ADPCM",
            Self::TwoBit => "Creative 2-bit ADPCM",
            Self::Wide => "Creative 4-to-16-bit ADPCM",
        }
    }

    pub(crate) fn samples_per_byte(self) -> u64 {
        match self {
            Self::FourBit | Self::Wide => 2,
            Self::ThreeBit => 3,
            Self::TwoBit => 4,
        }
    }

    pub fn decode(self, data: &[u8], history: &mut [History], out: &mut [i16]) {
        match self {
            Self::FourBit => decode_narrow(data, [4, 4], 5, 8, &mut history[0], out),
            Self::ThreeBit => decode_narrow(data, [3, 3, 2], 3, 16, &mut history[0], out),
            Self::TwoBit => decode_narrow(data, [2, 2, 2, 2], 1, 32, &mut history[0], out),
            Self::Wide => Nibbles::HighFirst.decode(data, history, out, wide_step),
        }
    }
}

/// A byte holds codes of `widths` bits; a magnitude of `threshold` or more doubles the step.
fn decode_narrow<const N: usize>(
    data: &[u8],
    widths: [u8; N],
    threshold: i32,
    largest_step: i32,
    history: &mut History,
    out: &mut [i16],
) {
    let (mut level, mut step) = (history[0].clamp(0, 255), history[1].clamp(1, largest_step));
    for (&byte, out) in data.iter().zip(out.chunks_mut(N)) {
        let mut bits = byte;
        for (width, out) in widths.into_iter().zip(out) {
            let magnitude = i32::from((bits & 0x7F) >> (8 - width));
            let delta = magnitude * step + (step >> 1);
            level = (if bits & 0x80 != 0 { level - delta } else { level + delta }).clamp(0, 255);
            *out = widen(level as u8);
            if magnitude >= threshold {
                step = (step * 2).min(largest_step);
            } else if magnitude == 0 {
                step = (step >> 1).max(1);
            }
            bits <<= width;
        }
    }
    *history = [level, step];
}

fn wide_step([predictor, stored_step]: &mut History, code: u8) -> i16 {
    const STEP_FACTORS: [i32; 8] = [230, 230, 230, 230, 307, 409, 512, 614];
    let step = (*stored_step).clamp(511, 32767);
    let magnitude = code & 7;
    let delta = ((2 * i32::from(magnitude) + 1) * step) >> 3;
    *predictor = clamp16(((clamp16(*predictor) * 254) >> 8) + if code & 8 != 0 { -delta } else { delta });
    *stored_step = (step * STEP_FACTORS[usize::from(magnitude)]) >> 8;
    *predictor as i16
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn narrow_codings_follow_the_card() {
        let cases: [(Variant, &[u8]); 3] = [
            (Variant::FourBit, &[135, 150, 180, 120, 60, 48, 60, 80]),
            (Variant::ThreeBit, &[131, 128, 125, 132, 118, 106, 78, 38, 62, 70, 66, 64]),
            (Variant::TwoBit, &[129, 126, 132, 120, 144, 96, 48, 0, 0, 0, 0, 24, 40, 64, 80, 72]),
        ];
        for (variant, levels) in cases {
            let mut out = vec![0; levels.len()];
            variant.decode(&[0x77, 0x7F, 0xF9, 0x12], &mut [[128, 1]], &mut out);
            assert_eq!(out, levels.iter().copied().map(widen).collect::<Vec<_>>(), "{variant:?}");
        }
    }

    #[test]
    fn the_wide_coding_leaks() {
        let mut out = [0; 6];
        Variant::Wide.decode(&[0x77, 0xF1, 0x0C], &mut [[0, 0]], &mut out);
        assert_eq!(out, [958, 3246, -2288, 371, 1159, -5248]);
    }
}
