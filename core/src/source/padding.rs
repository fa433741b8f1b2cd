// SPDX-License-Identifier: MPL-2.0

//! The zeros that fill up a file's last sector when it is cut from a CD image.

use bytes::Bytes;

use super::{Input, Source};
use crate::error::Result;

/// Of a data track, and of a raw one.
const SECTORS: [u64; 2] = [2048, 2352];

/// The largest kind of sector that `size` is a multiple of.
fn filled_sector(size: u64) -> Option<u64> {
    SECTORS.into_iter().rfind(|&sector| size.is_multiple_of(sector))
}

pub fn is_whole_sectors(size: u64) -> bool {
    filled_sector(size).is_some()
}

/// Whether a file of `size` bytes could be one of `end` bytes, padded or not.
pub fn ends_at(size: u64, end: u64) -> bool {
    size == end || SECTORS.iter().any(|&sector| end.checked_next_multiple_of(sector) == Some(size))
}

/// Where the zeros of a last, whole sector begin, in a file of `size` bytes that ends with `tail`.
fn start_of_zeros(size: u64, tail: &[u8]) -> u64 {
    let last_sector = tail.iter().rev().take(filled_sector(size).unwrap_or(0) as usize);
    size - last_sector.take_while(|&&byte| byte == 0).count() as u64
}

/// A pipe that is read a sector ahead, so that its end shows before any padding is handed out.
struct Unpadded<F> {
    pipe: Source,
    /// The true end, from the pipe's size and its last bytes.
    find_end: F,
}

impl<F: Fn(u64, &[u8]) -> u64 + Send + Sync> Input for Unpadded<F> {
    fn fetch(&self, offset: u64, need: usize, _want: usize) -> Result<Bytes> {
        let with_sector = need.saturating_add(SECTORS[1] as usize + 1);
        let mut bytes = self.pipe.read(offset, with_sector)?;
        if bytes.len() < with_sector {
            bytes.truncate((self.find_end)(offset + bytes.len() as u64, &bytes).saturating_sub(offset) as usize);
        }
        bytes.truncate(need);
        Ok(bytes)
    }

    fn size(&self) -> Option<u64> {
        None
    }

    fn is_streaming(&self) -> bool {
        self.pipe.is_streaming()
    }
}

impl Source {
    /// Without the zeros at the end of a last, whole sector. A member of an archive has its true size.
    pub(crate) fn without_padding(&self) -> Result<Self> {
        Ok(match self.size() {
            None => self.derive(Unpadded { pipe: self.clone(), find_end: start_of_zeros }),
            Some(size) if self.length.is_none() && is_whole_sectors(size) => {
                let tail = self.read(size.saturating_sub(SECTORS[1]), SECTORS[1] as usize)?;
                self.window(0, start_of_zeros(size, &tail))
            }
            Some(_) => self.clone(),
        })
    }

    /// This pipe, up to the first of `ends` that turns out to have no more than padding after it.
    pub(crate) fn pipe_ending_at(&self, ends: Vec<u64>) -> Self {
        let find_end = move |size, _: &[u8]| ends.iter().copied().find(|&end| ends_at(size, end)).unwrap_or(size);
        self.derive(Unpadded { pipe: self.clone(), find_end })
    }
}
