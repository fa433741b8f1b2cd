// SPDX-License-Identifier: MPL-2.0

//! The Xbox's IMA ADPCM, in frames that stand alone.

use super::ima;

pub const FRAME_SAMPLES: usize = 64;
pub const FRAME_BYTES: usize = 36;
pub const HEADER: usize = 4;

/// A frame's header is its first sample, so its last nibble is not played.
pub fn decode(data: &[u8], out: &mut [i16]) {
    for (frame, out) in data.chunks(FRAME_BYTES).zip(out.chunks_mut(FRAME_SAMPLES)) {
        let (&[low, high, index, _, ref codes @ ..], [first, rest @ ..]) = (frame, out) else { return };
        *first = i16::from_le_bytes([low, high]);
        ima::Variant::LOW_FIRST.decode(codes, &mut [[(*first).into(), index.cast_signed().into()]], rest);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_known_frame() {
        let mut out = [0; 7];
        super::decode(&[0xE8, 3, 0x14, 0, 0x72, 0xF0, 0x9C], &mut out);
        assert_eq!(out, [1000, 1031, 1114, 1126, 961, 748, 663]);
    }
}
