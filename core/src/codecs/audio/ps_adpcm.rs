// SPDX-License-Identifier: MPL-2.0

//! PlayStation ADPCM. A channel's history is its last sample and the one before, unclamped.

use super::{History, clamp16};

pub const FRAME_SAMPLES: usize = 28;
pub const FRAME_BYTES: usize = 16;

const WEIGHTS: [[i32; 2]; 5] = [[0, 0], [60, 0], [115, -52], [98, -55], [122, -60]];
const SILENT: u8 = 7;

pub fn decode(data: &[u8], history: &mut History, out: &mut [i16]) {
    for ([coding, flags, codes @ ..], out) in
        data.as_chunks::<FRAME_BYTES>().0.iter().zip(out.chunks_mut(FRAME_SAMPLES))
    {
        let weights = WEIGHTS.get(usize::from(coding >> 4)).unwrap_or(&WEIGHTS[0]);
        let codes = codes.iter().flat_map(|&byte| [byte << 4, byte & 0xF0]);
        for (out, code) in out.iter_mut().zip(codes) {
            let prediction = weights[0].wrapping_mul(history[0]).wrapping_add(weights[1].wrapping_mul(history[1])) >> 6;
            let residual = i32::from(code.cast_signed()) << 8 >> (coding & 15);
            let sample = if *flags == SILENT { 0 } else { residual + prediction };
            *history = [sample, history[0]];
            *out = clamp16(sample) as i16;
        }
    }
}
