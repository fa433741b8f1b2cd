// SPDX-License-Identifier: MPL-2.0

//! Cryo's packers. Each begins with six bytes whose sum names it, and gives `None` for damage.

use super::repeat_from;
use crate::fields::Fields;

pub const HEADER: usize = 6;
pub const HSQ: u8 = 0xAB;
pub const SECOND_PACKING: u8 = 0xAD;

pub fn sum(packed: &[u8]) -> Option<u8> {
    Some(packed.get(..HEADER)?.iter().fold(0, |sum, byte| sum.wrapping_add(*byte)))
}

/// Bits and nibbles come from the same stream as the bytes, at the moment when one is needed.
struct Input<'a> {
    bytes: Fields<'a>,
    word: u16,
    bits_left: u32,
    nibble: Option<u8>,
}

impl<'a> Input<'a> {
    fn new(bytes: Fields<'a>) -> Self {
        Self { bytes, word: 0, bits_left: 0, nibble: None }
    }

    fn bit(&mut self, is_top_first: bool) -> usize {
        if self.bits_left == 0 {
            (self.word, self.bits_left) = (self.bytes.u16(), 16);
        }
        self.bits_left -= 1;
        usize::from(self.word >> if is_top_first { self.bits_left } else { 15 - self.bits_left } & 1)
    }

    fn nibble(&mut self) -> usize {
        usize::from(self.nibble.take().unwrap_or_else(|| {
            let byte = self.bytes.u8();
            self.nibble = Some(byte & 15);
            byte >> 4
        }))
    }
}

pub fn unpack(packed: &[u8]) -> Option<Vec<u8>> {
    let size = usize::from(Fields::little(packed).u16());
    unpack_start(packed, size + 1).filter(|out| out.len() == size)
}

/// Stops at the end, or once there are `enough` bytes.
pub fn unpack_start(packed: &[u8], enough: usize) -> Option<Vec<u8>> {
    let (mut input, mut out) = (Input::new(Fields::little(packed.get(HEADER..)?)), Vec::with_capacity(enough));
    while out.len() < enough {
        if input.bit(false) == 1 {
            out.push(input.bytes.u8());
            continue;
        }
        let (length, distance) = if input.bit(false) == 0 {
            (2 * input.bit(false) + input.bit(false), 256 - usize::from(input.bytes.u8()))
        } else {
            let word = usize::from(input.bytes.u16());
            match if word & 7 == 0 { input.bytes.u8().into() } else { word & 7 } {
                0 => break,
                length => (length, 8192 - (word >> 3)),
            }
        };
        let start = out.len().checked_sub(distance)?;
        repeat_from(&mut out, start, length + 2);
    }
    (!input.bytes.overran()).then_some(out)
}

/// A list of values, and then how often each is written. With the place of the picture, if it has one.
pub fn unpack_second(packed: &[u8]) -> Option<([i16; 2], Vec<u8>)> {
    const HAS_NO_PLACE: u8 = 0x04;
    const UPPER_COLOURS: u8 = 0x40;
    const EARLY_LONG_RUNS: u8 = 0x80;
    let mut fields = Fields::little(packed);
    let (size, count, [flags, _]) = (usize::from(fields.u16()), usize::from(fields.u16()), fields.array());
    let place = if flags & HAS_NO_PLACE == 0 { [fields.i16(), fields.i16()] } else { [0, 0] };

    let (mut input, mut values) = (Input::new(fields), Vec::new());
    while values.len() < count {
        match input.bytes.u8() {
            value @ 1..0x80 if flags & UPPER_COLOURS != 0 => values.push(value | 0x80),
            value @ ..0x80 => values.push(value),
            command => {
                let nibble = input.nibble();
                let start = values.len().checked_sub(2 * usize::from(command & 127) + (nibble & 1) + 1)?;
                repeat_from(&mut values, start, (nibble >> 1) + 2);
            }
        }
    }
    const LONG: usize = 0;
    let lengths = if flags & EARLY_LONG_RUNS == 0 { [1, 2, 3, 4, LONG] } else { [1, LONG, 2, 3, 4] };
    let (mut input, mut out, mut unwritten) = (Input::new(input.bytes), Vec::with_capacity(size), values.iter());
    while out.len() < size {
        let length = match lengths[(0..4).take_while(|_| input.bit(true) == 1).count()] {
            LONG => match input.nibble() {
                0 => usize::from(input.bytes.u8()) + 20,
                nibble => nibble + 4,
            },
            length => length,
        };
        out.resize(out.len() + length, *unwritten.next()?);
    }
    (values.len() == count && out.len() == size && !input.bytes.overran()).then_some((place, out))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hsq_repeats_what_it_is_writing() {
        let packed = b"\x07\0\0\x0E\0\x96\xB3\0\x41\x42\xFE\0\0\0";
        assert_eq!((sum(packed), unpack(packed), unpack(&packed[..12])), (Some(HSQ), Some(b"ABABABA".to_vec()), None));
    }
}
