// SPDX-License-Identifier: MPL-2.0

//! The LZSS of the first Fallout's archives, unpacked only as far as it is read.

use std::collections::VecDeque;
use std::io::{self, BufRead, ErrorKind, Read, Take};

const RING: usize = 4096;
const FIRST_PLACE: usize = 4078;
const IS_PLAIN: u16 = 0x8000;

pub struct Lzss<R> {
    /// Limited to the current block.
    input: Take<R>,
    has_blocks: bool,
    is_plain: bool,
    ring: Box<[u8; RING]>,
    place: usize,
    ready: VecDeque<u8>,
}

impl<R: BufRead> Lzss<R> {
    /// Without blocks, all of `input` is one stream.
    pub fn new(input: R, has_blocks: bool) -> Self {
        let (input, ring) = (input.take(if has_blocks { 0 } else { u64::MAX }), Box::new([b' '; RING]));
        Self { input, has_blocks, is_plain: false, ring, place: FIRST_PLACE, ready: VecDeque::new() }
    }

    fn byte(&mut self) -> io::Result<Option<u8>> {
        (&mut self.input).bytes().next().transpose()
    }

    fn put(&mut self, byte: u8) {
        (self.ring[self.place], self.place) = (byte, (self.place + 1) % RING);
        self.ready.push_back(byte);
    }

    fn begin_block(&mut self) -> io::Result<()> {
        let mut word = [0; 2];
        self.input.get_mut().read_exact(&mut word)?;
        let word = u16::from_be_bytes(word);
        if word & !IS_PLAIN == 0 {
            return Err(io::Error::new(ErrorKind::InvalidData, "an empty block"));
        }
        self.input.set_limit((word & !IS_PLAIN).into());
        self.ring.fill(b' ');
        (self.is_plain, self.place) = (word & IS_PLAIN != 0, FIRST_PLACE);
        Ok(())
    }

    /// The eight items of one flag byte. False if the input has ended.
    fn unpack_group(&mut self) -> io::Result<bool> {
        let Some(flags) = self.byte()? else { return Ok(false) };
        for item in 0..8 {
            let Some(first) = self.byte()? else { break };
            if flags >> item & 1 != 0 {
                self.put(first);
            } else if let Some(second) = self.byte()?.map(usize::from) {
                let from = usize::from(first) | second >> 4 << 8;
                for place in from..from + (second & 15) + 3 {
                    self.put(self.ring[place % RING]);
                }
            }
        }
        Ok(true)
    }
}

impl<R: BufRead> Read for Lzss<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.ready.is_empty() {
            if self.has_blocks && self.input.limit() == 0 {
                self.begin_block()?;
            }
            if self.is_plain {
                return self.input.read(out);
            }
            if !self.unpack_group()? {
                break;
            }
        }
        self.ready.read(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_block_starts_with_a_ring_of_spaces() -> io::Result<()> {
        let block = b"\0\x08\x16\xED\xF0\x41\x42\xF1\xF3\x21";
        let (packed, mut out) = ([block, &b"\x80\x02--"[..], block].concat(), [0; 26]);
        Lzss::new(&packed[..], true).read_exact(&mut out)?;
        assert_eq!(&out, b"   ABABABAB!--   ABABABAB!");
        Ok(())
    }
}
