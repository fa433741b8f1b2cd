// SPDX-License-Identifier: MPL-2.0

//! The zeros that fill up a file's last sector when it is cut from a CD image.

use super::Source;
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

impl Source {
    /// Without the zeros at the end of a last, whole sector. A member of an archive has its true size.
    pub fn without_padding(&self) -> Result<Self> {
        let size = self.size().filter(|&size| size > 0 && self.length.is_none());
        let Some((size, sector)) = size.zip(size.and_then(filled_sector)) else {
            return Ok(self.clone());
        };
        let tail = self.read(size - sector, sector as usize)?;
        Ok(self.window(0, size - tail.iter().rev().take_while(|&&byte| byte == 0).count() as u64))
    }
}
