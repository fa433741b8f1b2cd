// SPDX-License-Identifier: MPL-2.0

//! The loop in a WAV's `smpl` chunk, which GStreamer does not pass on.

use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use gstretromedia::source::Source;

use crate::terminal;

const MOST_CHUNKS: usize = 1024;

/// The first one, in frames.
pub fn read(path: &Path) -> Result<Option<Range<u64>>> {
    let file = Source::from_file(path, terminal::INTERRUPT.clone())?;
    let word_at = |offset: u64| -> Result<_> {
        Ok(file.read(offset, 4)?.first_chunk().map(|&word| u64::from(u32::from_le_bytes(word))))
    };
    if file.read(0, 4)? != b"RIFF"[..] || file.read(8, 4)? != b"WAVE"[..] {
        return Ok(None);
    }
    let mut chunk = 12;
    for _ in 0..MOST_CHUNKS {
        let (Some(size), body) = (word_at(chunk + 4)?, chunk + 8) else { break };
        if file.read(chunk, 4)? == b"smpl"[..] && size >= 52 && word_at(body + 28)? > Some(0) {
            return Ok(word_at(body + 44)?.zip(word_at(body + 48)?).map(|(first, last)| first..last + 1));
        }
        chunk = body + size.next_multiple_of(2);
    }
    Ok(None)
}
