// SPDX-License-Identifier: MPL-2.0

//! Smacker's DPCM, in which each piece brings its own Huffman trees.

use crate::codecs::video::bits::LowWindow;
use crate::codecs::video::smacker::ByteTree;
use crate::codecs::video::{Damage, Painted};

/// Adds `frames` to `out`, or with damage fewer.
pub fn decode(data: &[u8], channels: usize, is_16_bit: bool, frames: usize, out: &mut Vec<i16>) -> Painted {
    let mut bits = LowWindow::new(data);
    if [bits.flag(), bits.flag(), bits.flag()] != [true, channels == 2, is_16_bit] {
        return Err(Damage("a piece of sound whose flags are not its track's"));
    }
    // An 8-bit sample is the high byte of one that has no low byte.
    let mut trees = Vec::new();
    for _ in 0..channels {
        trees.push((is_16_bit.then(|| ByteTree::parse(&mut bits)).transpose()?, ByteTree::parse(&mut bits)?));
    }
    let mut last = [0_i16; 2];
    for sample in last[..channels].iter_mut().rev() {
        let high = bits.unsigned(8) as u8;
        *sample = if is_16_bit { i16::from_be_bytes([high, bits.unsigned(8) as u8]) } else { super::widen(high) };
    }
    for _ in 0..frames {
        bits.check().map_err(|_| Damage("a piece of sound whose data ends too soon"))?;
        for (sample, (low, high)) in last.iter_mut().zip(&trees) {
            out.push(*sample);
            let low = low.as_ref().map_or(0, |tree| tree.read(&mut bits));
            *sample = sample.wrapping_add(i16::from_le_bytes([low, high.read(&mut bits)]));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_wrap_and_the_right_channel_starts() {
        let mut out = Vec::new();
        assert_eq!(decode(b"\x2B\xC1\xFC\x01\x50\xD0\x17\x00", 2, false, 3, &mut out), Ok(()));
        assert_eq!(out, [250, 10, 3, 8, 12, 8].map(super::super::widen));
    }
}
