// SPDX-License-Identifier: MPL-2.0

//! Method 1 of Rob Northen's packer.

use super::canonical::Code;
use super::copy_back;
use crate::fields::Fields;

const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_ARC);

pub fn checksum(bytes: &[u8]) -> u16 {
    CRC.checksum(bytes)
}

pub fn is_encrypted(packed: &[u8]) -> bool {
    packed.first().is_some_and(|first| first & 2 != 0)
}

/// Bits come from words among the literal bytes, each fetched when its first bit is needed.
struct Input<'a> {
    bytes: Fields<'a>,
    word: u16,
    bits_left: u32,
}

impl Input<'_> {
    fn bit(&mut self) -> Option<usize> {
        if self.bits_left == 0 {
            let (low, high) = self.bytes.take(2).split_first()?;
            (self.word, self.bits_left) = (u16::from_le_bytes([*low, high.first().copied().unwrap_or(0)]), 16);
        }
        let bit = self.word & 1;
        (self.word, self.bits_left) = (self.word >> 1, self.bits_left - 1);
        Some(bit.into())
    }

    fn field(&mut self, width: usize) -> Option<usize> {
        (0..width).map(|place| Some(self.bit()? << place)).sum()
    }

    fn table(&mut self) -> Option<Code> {
        let lengths: Vec<_> = (0..self.field(5)?).map(|_| self.field(4)).collect::<Option<_>>()?;
        Code::new(&lengths)
    }

    fn number(&mut self, table: &Code) -> Option<usize> {
        match table.read(|| self.bit())? {
            small @ ..2 => Some(small),
            symbol => Some((1 << (symbol - 1)) + self.field(symbol - 1)?),
        }
    }
}

/// `None` for damage.
pub fn unpack(packed: &[u8], size: usize) -> Option<Vec<u8>> {
    let (mut input, mut out) = (Input { bytes: Fields::little(packed), word: 0, bits_left: 0 }, Vec::new());
    input.field(2)?;
    while out.len() < size {
        let [literals, distances, lengths] = [input.table()?, input.table()?, input.table()?];
        for steps_left in (0..input.field(16)?).rev() {
            let count =
                input.number(&literals).filter(|&count| count <= input.bytes.rest().len().min(size - out.len()))?;
            out.extend_from_slice(input.bytes.take(count));
            if steps_left > 0 {
                let (distance, length) = (input.number(&distances)? + 1, input.number(&lengths)? + 2);
                (length <= size - out.len()).then(|| copy_back(&mut out, distance, length, size))??;
            }
        }
    }
    Some(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_lie_among_the_bits() {
        let packed = b"\x0C\x88\x30\x10\0\x10\x05\0\x20\x06\0\x82\x41\x42\x0D\0\x2C\x20\x21";
        assert_eq!(unpack(packed, 29), Some(b"ABABABABABABABAB, ABABABABAB!".to_vec()));
        assert_eq!((checksum(packed), unpack(packed, 30), unpack(packed, 28)), (0x5D15, None, None));
    }
}
