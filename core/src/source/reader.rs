// SPDX-License-Identifier: MPL-2.0

//! A [`Source`] as `std::io` wants it, for other crates' unpackers.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

use bytes::{Buf, Bytes};

use super::Source;
use crate::error::Error;

/// A probe needs little, so the pieces start small and grow.
const FIRST_PIECE: usize = 512;
const LARGEST_PIECE: usize = 64 << 10;

#[derive(Clone)]
pub struct Reader {
    source: Source,
    position: u64,
    /// The bytes from `position` on that have been fetched.
    ahead: Bytes,
    piece: usize,
}

impl Reader {
    pub fn new(source: Source) -> Self {
        Self { source, position: 0, ahead: Bytes::new(), piece: FIRST_PIECE }
    }
}

/// Our own error where `error` carries one, and else damage to `packed`.
pub fn from_io(error: io::Error, packed: &Source) -> Error {
    error.downcast().unwrap_or_else(|other| packed.malformed(format!("packed data that does not unpack ({other})"), 0))
}

impl BufRead for Reader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.ahead.is_empty() {
            self.ahead = self.source.read(self.position, self.piece).map_err(io::Error::other)?;
            self.piece = LARGEST_PIECE.min(2 * self.piece);
        }
        Ok(&self.ahead)
    }

    fn consume(&mut self, count: usize) {
        self.ahead.advance(count);
        self.position += count as u64;
    }
}

impl Read for Reader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl Seek for Reader {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(step) => self.source.size().and_then(|size| size.checked_add_signed(step)),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
        };
        let position = position.ok_or(io::ErrorKind::InvalidInput)?;
        if position != self.position {
            (self.position, self.ahead, self.piece) = (position, Bytes::new(), FIRST_PIECE);
        }
        Ok(position)
    }
}
