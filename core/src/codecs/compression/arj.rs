// SPDX-License-Identifier: MPL-2.0

//! ARJ's packers. Each gives `size` bytes, or `None` for damage.

use super::canonical::Code;
use super::copy_back;
use crate::codecs::video::bits::HighFirst;

/// Some archives rely on a few zeros after the end, but endless ones would unpack to anything.
const SLACK: [u8; 4] = [0; 4];

struct Input<'a>(HighFirst<'a>);

impl Input<'_> {
    fn field(&mut self, width: usize) -> Option<usize> {
        let value = if width == 0 { 0 } else { self.0.unsigned(width as u32) as usize };
        self.0.check().ok().map(|()| value)
    }

    fn symbol(&mut self, code: &Code) -> Option<usize> {
        code.read(|| self.field(1))
    }

    /// `read` adds one or more lengths.
    fn table(
        &mut self,
        count_bits: usize,
        symbols: usize,
        mut read: impl FnMut(&mut Self, &mut Vec<usize>) -> Option<()>,
    ) -> Option<Code> {
        let (count, mut lengths) = (self.field(count_bits).filter(|&count| count <= symbols)?, Vec::new());
        if count == 0 {
            return self.field(count_bits).filter(|&only| only < symbols).map(Code::of_one);
        }
        while lengths.len() < count {
            read(self, &mut lengths)?;
        }
        Code::new(&lengths)
    }

    fn small_table(&mut self, symbols: usize, may_skip: bool) -> Option<Code> {
        self.table(5, symbols, |input, lengths| {
            let mut length = input.field(3)?;
            while length >= 7 && input.field(1)? == 1 {
                length += 1;
            }
            lengths.push(length);
            if may_skip && lengths.len() == 3 {
                lengths.resize(3 + input.field(2)?, 0);
            }
            Some(())
        })
    }

    fn main_table(&mut self) -> Option<Code> {
        let helper = self.small_table(19, true)?;
        self.table(9, 510, |input, lengths| {
            let (count, length) = match input.symbol(&helper)? {
                0 => (1, 0),
                1 => (3 + input.field(4)?, 0),
                2 => (20 + input.field(9)?, 0),
                symbol => (1, symbol - 2),
            };
            lengths.resize(lengths.len() + count, length);
            Some(())
        })
    }

    fn number(&mut self, least: usize, most: usize) -> Option<usize> {
        let mut width = least;
        while width < most && self.field(1)? == 1 {
            width += 1;
        }
        Some((1 << width) - (1 << least) + self.field(width)?)
    }
}

/// Methods 1 to 3.
pub fn unpack(packed: &[u8], size: usize) -> Option<Vec<u8>> {
    let padded = [packed, &SLACK].concat();
    let (mut input, mut out) = (Input(HighFirst::new(&padded)), Vec::new());
    while out.len() < size {
        let (count, main, distances) = (input.field(16)?, input.main_table()?, input.small_table(17, false)?);
        for _ in 0..count {
            if out.len() == size {
                break;
            }
            match input.symbol(&main)? {
                byte @ ..256 => out.push(byte as u8),
                symbol => {
                    let distance = match input.symbol(&distances)? {
                        0 => 1,
                        width => 1 + (1 << (width - 1)) + input.field(width - 1)?,
                    };
                    copy_back(&mut out, distance, symbol - 253, size)?;
                }
            }
        }
    }
    Some(out)
}

/// Method 4.
pub fn unpack_fastest(packed: &[u8], size: usize) -> Option<Vec<u8>> {
    let padded = [packed, &SLACK].concat();
    let (mut input, mut out) = (Input(HighFirst::new(&padded)), Vec::new());
    while out.len() < size {
        match input.number(0, 7)? {
            0 => out.push(input.field(8)? as u8),
            length => copy_back(&mut out, input.number(9, 13)? + 1, length + 2, size)?,
        }
    }
    Some(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_packers() {
        let expected = Some(("AB".repeat(30) + "!").into_bytes());
        assert_eq!(unpack(b"\0\x04\x28\x05\x33\x80\x36\x05\xE7\x04\x01\x6C", 61), expected);
        assert_eq!(unpack_fastest(b"\x20\x90\xBE\xC8\x02\x21", 61), expected);
        assert_eq!(unpack_fastest(b"\x20\x90\xBE\xC8\x02\x21", 99), None);
    }
}
