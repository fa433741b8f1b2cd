// SPDX-License-Identifier: MPL-2.0

//! Codings in which each code picks a fixed delta. A channel's history is the running sum.

use std::sync::Arc;

use once_cell::sync::Lazy;
use serde::{Deserialize, Serialize};

use super::pcm::Pcm;
use super::{History, Nibbles, clamp16};

/// Which way round Sierra's negative 8-bit deltas are listed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum DeltaTable {
    /// SCI1.1 and SCI2.
    Old,
    /// SCI2.1 and SCI3.
    New,
}

impl DeltaTable {
    pub fn delta(self, code: u8) -> i32 {
        const MAGNITUDES: [i32; 8] = [0, 1, 2, 3, 6, 10, 15, 21];
        let place = usize::from(code & 7);
        match (code & 8 != 0, self) {
            (false, _) => MAGNITUDES[place],
            (true, Self::Old) => -MAGNITUDES[7 - place],
            (true, Self::New) => -MAGNITUDES[place],
        }
    }
}

/// Sierra's 16-bit deltas rise in stretches of equal steps.
static SOL_DELTAS: Lazy<[i32; 256]> = Lazy::new(|| {
    by_code(|code| {
        let place = i32::from(code & 0x7F);
        let magnitude = match place {
            0..=2 => 8 * place,
            3..=33 => 0x10 * (place - 1),
            34..=97 => 0x200 + 8 * (place - 33),
            98..=113 => 0x400 + 0x40 * (place - 97),
            114..=121 => 0x800 + 0x100 * (place - 113),
            122..=125 => 0x1000 + 0x400 * (place - 121),
            _ => 0x2000 + 0x1000 * (place - 125),
        };
        if code & 0x80 != 0 { -magnitude } else { magnitude }
    })
});

/// Up to 43 a code is its own delta. The last eight rely on the wrap.
static INTERPLAY_DELTAS: Lazy<[i32; 256]> = Lazy::new(|| {
    const FROM_44: [i32; 84] = [
        47, 51, 56, 61, 66, 72, 79, 86, 94, 102, 112, 122, 133, 145, 158, 173, 189, 206, 225, 245, 267, 292, 318, 348,
        379, 414, 452, 493, 538, 587, 640, 699, 763, 832, 908, 991, 1081, 1180, 1288, 1405, 1534, 1673, 1826, 1993,
        2175, 2373, 2590, 2826, 3084, 3365, 3672, 4008, 4373, 4772, 5208, 5683, 6202, 6767, 7385, 8059, 8794, 9597,
        10472, 11428, 12471, 13609, 14851, 16206, 17685, 19298, 21060, 22981, 25078, 27367, 29864, 32589, 35563, 38808,
        42350, 46214, 50431, 55033, 60055, 65535,
    ];
    by_code(|code| match code.cast_signed().unsigned_abs() {
        128 => 1,
        ..44 => code.cast_signed().into(),
        size => i32::from(code.cast_signed().signum()) * FROM_44[usize::from(size - 44)],
    })
});

pub(super) static WSS_BYTE_DELTAS: Lazy<[i32; 256]> = Lazy::new(|| {
    by_code(|code| {
        let code = i32::from(code.cast_signed().max(-127));
        code.signum() * 32768_f64.powf(f64::from(code.abs()) / 127.0).round() as i32
    })
});

/// Code 15 lies past Bohemia's table, and the engine takes it as 14.
pub(super) const WSS_NIBBLE_DELTAS: [i32; 16] =
    [-8192, -4096, -2048, -1024, -512, -256, -64, 0, 64, 256, 512, 1024, 2048, 4096, 8192, 8192];

fn by_code(delta: impl Fn(u8) -> i32) -> [i32; 256] {
    std::array::from_fn(|code| delta(code as u8))
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Dpcm {
    Sol8(DeltaTable),
    Sol16,
    WssByte,
    WssNibble,
    /// Cryo's HNM4 and UBB2 videos bring their own 256 deltas.
    Stored(Arc<[i16]>),
    Interplay,
}

impl Dpcm {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Sol8(DeltaTable::Old) => "Sierra 8-bit DPCM (old table)",
            Self::Sol8(DeltaTable::New) => "Sierra 8-bit DPCM (new table)",
            Self::Sol16 => "Sierra 16-bit DPCM",
            Self::WssByte => "Bohemia byte DPCM",
            Self::WssNibble => "Bohemia nibble DPCM",
            Self::Stored(_) => "Cryo DPCM",
            Self::Interplay => "Interplay DPCM",
        }
    }

    /// `None` where a code is a whole byte.
    pub fn nibbles(&self) -> Option<Nibbles> {
        match self {
            Self::Sol8(_) => Some(Nibbles::HighFirst),
            Self::WssNibble => Some(Nibbles::HighFirstPairs),
            Self::Sol16 | Self::WssByte | Self::Stored(_) | Self::Interplay => None,
        }
    }

    /// A block that opens with the first sample of each channel.
    pub(crate) fn decode_block(&self, block: &[u8], channels: usize, out: &mut [i16]) {
        let Some(((stored, codes), (first, rest))) =
            block.split_at_checked(2 * channels).zip(out.split_at_mut_checked(channels))
        else {
            return;
        };
        Pcm::S16Le.decode(stored, first);
        self.decode(codes, &mut first.iter().map(|&sample| [sample.into(), 0]).collect::<Vec<_>>(), rest);
    }

    pub fn decode(&self, data: &[u8], history: &mut [History], out: &mut [i16]) {
        // Bohemia keeps 32 bits and clamps only the output. The others let the sum wrap.
        let wrap = |sum: i32| sum as i16;
        let clamp = |sum: i32| clamp16(sum) as i16;
        match self {
            Self::Sol8(table) => {
                let deltas: [i32; 16] = std::array::from_fn(|code| table.delta(code as u8) << 8);
                Nibbles::HighFirst.decode(data, history, out, |sum, code| wrap(add(sum, deltas[usize::from(code)])));
            }
            Self::WssNibble => {
                Nibbles::HighFirstPairs
                    .decode(data, history, out, |sum, code| clamp(add(sum, WSS_NIBBLE_DELTAS[usize::from(code)])));
            }
            Self::Sol16 => decode_bytes(data, &SOL_DELTAS, history, out, wrap),
            Self::Interplay => decode_bytes(data, &INTERPLAY_DELTAS, history, out, wrap),
            Self::WssByte => decode_bytes(data, &WSS_BYTE_DELTAS, history, out, clamp),
            Self::Stored(deltas) => {
                let deltas = by_code(|code| deltas.get(usize::from(code)).map_or(0, |&delta| delta.into()));
                decode_bytes(data, &deltas, history, out, wrap);
            }
        }
    }
}

#[inline(always)]
fn add([sum, _]: &mut History, delta: i32) -> i32 {
    *sum = sum.wrapping_add(delta);
    *sum
}

fn decode_bytes(
    data: &[u8],
    deltas: &[i32; 256],
    history: &mut [History],
    out: &mut [i16],
    output: impl Fn(i32) -> i16,
) {
    let channels = history.len();
    for (channel, stored) in history.iter_mut().enumerate() {
        let mut sum = *stored;
        for (frame, codes) in out.chunks_exact_mut(channels).zip(data.chunks_exact(channels)) {
            frame[channel] = output(add(&mut sum, deltas[usize::from(codes[channel])]));
        }
        *stored = sum;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codecs::audio::widen;

    fn decode<const N: usize>(dpcm: Dpcm, data: &[u8]) -> [i16; N] {
        let mut out = [0; N];
        dpcm.decode(data, &mut [[0, 0]], &mut out);
        out
    }

    #[test]
    fn sierra_tables() {
        let data = [0x77, 0x9F, 0x8C];
        assert_eq!(decode(Dpcm::Sol8(DeltaTable::Old), &data), [149, 170, 155, 155, 134, 131].map(widen));
        assert_eq!(decode(Dpcm::Sol8(DeltaTable::New), &data), [149, 170, 169, 148, 148, 142].map(widen));
        assert_eq!(decode(Dpcm::Sol16, &[0x01, 0x7F, 0x81, 0x80, 0xFF]), [8, 16392, 16384, 16384, 0]);
    }

    #[test]
    fn an_interplay_block_opens_with_a_sample_and_wraps() {
        let mut out = [0; 4];
        Dpcm::Interplay.decode_block(&[0x00, 0x7D, 0x40, 0xFF, 0x50], 1, &mut out);
        assert_eq!(out, [32000, 32267, 32266, -32189]);
    }

    #[test]
    fn sierra_wraps() {
        assert_eq!(decode(Dpcm::Sol16, &[0x7F, 0x7F, 0xFF]), [16384, -32768, 16384]);
    }

    #[test]
    fn bohemia_clamps_the_output_but_not_the_sum() {
        assert_eq!(decode(Dpcm::WssByte, &[127, 127, 0x81, 0x80]), [32767, 32767, 32767, 0]);
        assert_eq!([5, 64, 92, 105, 113, 126].map(|code| WSS_BYTE_DELTAS[code]), [2, 189, 1867, 5411, 10416, 30192]);
    }
}
