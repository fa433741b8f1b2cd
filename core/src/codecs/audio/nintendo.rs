// SPDX-License-Identifier: MPL-2.0

//! The ADPCM of the GameCube and of the Nintendo 64. Each channel brings its own weights, in 2048ths,
//! and its history is its last sample and the one before.

use super::History;

pub const GAMECUBE_FRAME_SAMPLES: usize = 14;
pub const GAMECUBE_FRAME_BYTES: usize = 8;
pub const N64_FRAME_SAMPLES: usize = 16;
pub const N64_FRAME_BYTES: usize = 9;

fn codes(bytes: &[u8]) -> impl Iterator<Item = i64> {
    bytes.iter().flat_map(|&byte| [byte, byte << 4]).map(|byte| i64::from(byte.cast_signed() >> 4))
}

fn sample_of(sum: i64) -> i16 {
    (sum >> 11).clamp(i16::MIN.into(), i16::MAX.into()) as i16
}

/// Entry `number` of a table of `N` weights each. One that is missing is all zeros.
fn entry<const N: usize>(weights: &[i16], number: u8) -> [i64; N] {
    weights.as_chunks().0.get(usize::from(number.min(7))).map_or([0; N], |entry| entry.map(i64::from))
}

pub fn decode_gamecube(data: &[u8], weights: &[i16], history: &mut History, out: &mut [i16]) {
    for (frame, out) in data.chunks(GAMECUBE_FRAME_BYTES).zip(out.chunks_mut(GAMECUBE_FRAME_SAMPLES)) {
        let ([of_last, of_earlier], scale) = (entry(weights, frame[0] >> 4), frame[0] & 15);
        for (out, code) in out.iter_mut().zip(codes(&frame[1..])) {
            let [last, earlier] = history.map(i64::from);
            *out = sample_of((code << (scale + 11)) + of_last * last + of_earlier * earlier + 1024);
            *history = [(*out).into(), history[0]];
        }
    }
}

/// Each eight samples are predicted together, from the two before them.
pub fn decode_n64(data: &[u8], weights: &[i16], history: &mut History, out: &mut [i16]) {
    for (frame, out) in data.chunks(N64_FRAME_BYTES).zip(out.chunks_mut(N64_FRAME_SAMPLES)) {
        let weights = entry::<16>(weights, frame[0] & 15);
        let (of_earlier, of_last) = weights.split_at(8);
        for (bytes, out) in frame[1..].chunks(4).zip(out.chunks_mut(8)) {
            let ([last, earlier], mut residuals) = (history.map(i64::from), [0; 8]);
            for (index, (out, code)) in out.iter_mut().zip(codes(bytes)).enumerate() {
                residuals[index] = code << (frame[0] >> 4);
                let within: i64 =
                    residuals[..index].iter().rev().zip(of_last).map(|(residual, weight)| residual * weight).sum();
                *out =
                    sample_of(2048 * residuals[index] + of_earlier[index] * earlier + of_last[index] * last + within);
                *history = [(*out).into(), history[0]];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_frames() {
        let mut out = [0; 8];
        decode_gamecube(&[0x16, 0x72, 0xF0, 0x9C, 0x35], &[0, 0, 3000, -1200], &mut [0; 2], &mut out);
        assert_eq!(out, [448, 784, 822, 745, 162, -455, -569, -247]);
        let weights =
            [-1024, -1536, -1792, -1920, -1984, -2016, -2032, -2040, 3072, 3584, 3840, 3968, 4032, 4064, 4080, 4088];
        let mut out = [0; 10];
        decode_n64(&[0x40, 0x72, 0xF0, 0x9C, 0x35, 0xE1], &weights, &mut [0; 2], &mut out);
        assert_eq!(out, [112, 200, 228, 242, 137, 20, 10, 85, 90, 109]);
    }
}
