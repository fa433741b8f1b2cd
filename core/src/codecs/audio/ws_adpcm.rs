// SPDX-License-Identifier: MPL-2.0

//! Westwood's own 8-bit mono ADPCM. Every chunk starts afresh.

use super::widen;
use crate::fields::Fields;

const TWO_BIT_DELTAS: [i8; 4] = [-2, -1, 0, 1];
const FOUR_BIT_DELTAS: [i8; 16] = [-9, -8, -6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 8];

pub fn decode(data: &[u8], out: &mut [i16]) {
    let mut data = Fields::little(data);
    let mut out = out.iter_mut();
    let mut level = 128_u8;
    let mut emit = |level: u8| {
        if let Some(out) = out.next() {
            *out = widen(level);
        }
        level
    };

    while !data.is_empty() {
        let command = data.u8();
        let count = usize::from(command & 0x3F) + 1;
        match command {
            0x00..=0x3F => {
                for code in data.take(count).iter().flat_map(|byte| [0, 2, 4, 6].map(|shift| byte >> shift & 3)) {
                    level = emit(level.saturating_add_signed(TWO_BIT_DELTAS[usize::from(code)]));
                }
            }
            0x40..=0x7F => {
                for code in data.take(count).iter().flat_map(|byte| [byte & 15, byte >> 4]) {
                    level = emit(level.saturating_add_signed(FOUR_BIT_DELTAS[usize::from(code)]));
                }
            }
            0x80..=0x9F => {
                for &literal in data.take(count) {
                    level = emit(literal);
                }
            }
            // The engine wraps here, where FFmpeg and vgmstream clamp.
            0xA0..=0xBF => level = emit(level.wrapping_add_signed((command << 3).cast_signed() >> 3)),
            0xC0..=0xFF => {
                for _ in 0..count {
                    level = emit(level);
                }
            }
        }
    }
    // A damaged chunk holds its level instead of clicking.
    for out in out {
        *out = widen(level);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command() {
        let mut out = [0; 13];
        decode(&[0x80, 0xFA, 0x41, 0xFF, 0x00, 0x00, 0xE4, 0xAF, 0xB0, 0xC1], &mut out);
        assert_eq!(out, [250, 255, 255, 246, 237, 235, 234, 234, 235, 250, 234, 234, 234].map(widen));
    }

    #[test]
    fn a_single_delta_wraps_and_a_shortfall_holds_the_level() {
        let mut out = [0; 3];
        decode(&[0x80, 0xFA, 0xAF], &mut out);
        assert_eq!(out, [250, 9, 9].map(widen));
    }
}
