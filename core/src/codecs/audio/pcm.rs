// SPDX-License-Identifier: MPL-2.0

//! Plain samples, and G.711.

use serde::{Deserialize, Serialize};

use super::widen;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pcm {
    U8,
    S8,
    S16Le,
    S16Be,
    U16Le,
    S24Le,
    S32Le,
    F32Le,
    /// A synthesizer's floats, which stay floats: each is carried as two 16-bit words.
    FloatWords,
    ALaw,
    MuLaw,
    /// Unsigned, in the low bits of a byte.
    U6,
}

/// The nearest sample of [`Pcm::U8`].
pub(crate) fn unsigned_byte(sample: i16) -> u8 {
    ((sample.saturating_add(128) >> 8) + 128) as u8
}

impl Pcm {
    /// The convention of WAV and most DOS games: 8 bits unsigned, 16 bits signed.
    pub(crate) fn conventional(sixteen_bits: bool) -> Self {
        if sixteen_bits { Self::S16Le } else { Self::U8 }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::U8 | Self::S8 => "8-bit PCM",
            Self::S16Le | Self::S16Be | Self::U16Le => "16-bit PCM",
            Self::S24Le => "24-bit PCM",
            Self::S32Le => "32-bit PCM",
            Self::F32Le | Self::FloatWords => "Floating-point PCM",
            Self::U6 => "6-bit PCM",
            Self::ALaw => "A-law",
            Self::MuLaw => "Mu-law",
        }
    }

    /// Bytes per sample.
    pub fn width(self) -> u64 {
        match self {
            Self::U6 | Self::U8 | Self::S8 | Self::ALaw | Self::MuLaw => 1,
            Self::S16Le | Self::S16Be | Self::U16Le => 2,
            Self::S24Le => 3,
            Self::S32Le | Self::F32Le | Self::FloatWords => 4,
        }
    }

    pub fn decode(self, data: &[u8], out: &mut [i16]) {
        match self {
            Self::U8 => convert(data, out, |[byte]| widen(byte)),
            Self::U6 => convert(data, out, |[byte]| widen(byte << 2)),
            Self::S8 => convert(data, out, |[byte]| widen(byte ^ 0x80)),
            Self::S16Le | Self::FloatWords => convert(data, out, i16::from_le_bytes),
            Self::S24Le => convert(data, out, |[_, low, high]| i16::from_le_bytes([low, high])),
            Self::S32Le => convert(data, out, |[_, _, low, high]| i16::from_le_bytes([low, high])),
            Self::F32Le => convert(data, out, |bytes| from_float(f32::from_le_bytes(bytes))),
            Self::S16Be => convert(data, out, i16::from_be_bytes),
            Self::U16Le => convert(data, out, |bytes| i16::from_le_bytes(bytes) ^ i16::MIN),
            Self::ALaw => convert(data, out, |[byte]| a_law(byte)),
            Self::MuLaw => convert(data, out, |[byte]| mu_law(byte)),
        }
    }
}

fn convert<const N: usize>(data: &[u8], out: &mut [i16], sample: impl Fn([u8; N]) -> i16) {
    for (out, &bytes) in out.iter_mut().zip(data.as_chunks().0) {
        *out = sample(bytes);
    }
}

/// The cast clamps, and takes NaN as 0.
pub(crate) fn from_float(sample: f32) -> i16 {
    (sample * 32768.0).round_ties_even() as i16
}

/// Appends the frames of `planes`, which has one for each channel.
pub fn interleave<S: Copy>(planes: &[&[S]], convert: impl Fn(S) -> i16, out: &mut Vec<i16>) {
    let start = out.len();
    out.resize(start + planes.len() * planes.first().map_or(0, |plane| plane.len()), 0);
    for (channel, plane) in planes.iter().enumerate() {
        for (frame, &sample) in out[start..].chunks_exact_mut(planes.len()).zip(*plane) {
            frame[channel] = convert(sample);
        }
    }
}

fn a_law(byte: u8) -> i16 {
    let code = byte ^ 0x55;
    let (exponent, mantissa) = (code >> 4 & 7, i16::from(code & 15));
    let magnitude = match exponent {
        0 => 16 * mantissa + 8,
        _ => (16 * mantissa + 264) << (exponent - 1),
    };
    if code & 0x80 != 0 { magnitude } else { -magnitude }
}

fn mu_law(byte: u8) -> i16 {
    let code = !byte;
    let magnitude = ((8 * i16::from(code & 15) + 132) << (code >> 4 & 7)) - 132;
    if code & 0x80 != 0 { -magnitude } else { magnitude }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn g711_extremes() {
        assert_eq!([0x00, 0xD5, 0xAA].map(a_law), [-5504, 8, 32256]);
        assert_eq!([0x00, 0xFF, 0x80].map(mu_law), [-32124, 0, 32124]);
    }
}
