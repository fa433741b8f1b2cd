// SPDX-License-Identifier: MPL-2.0

//! ADPCM in blocks of one size, of which the last is usually short.

use std::ops::Range;

use crate::codecs::audio::{AudioSpec, Coding, wav_adpcm};
use crate::error::Result;
use crate::media::{Run, Runs, Sound};
use crate::source::Source;
use crate::time::{Length, Time};

pub fn sound(
    source: &Source,
    variant: wav_adpcm::Variant,
    spec: AudioSpec,
    block_size: u64,
    data: Range<u64>,
) -> Result<Sound> {
    const MOST_HEADER_FRAMES: u64 = 2;
    let block_frames = variant.frames_in(block_size, spec.channels());
    if block_frames <= MOST_HEADER_FRAMES {
        return Err(source.malformed(format!("block size {block_size}"), data.start));
    }
    let size = source.size().map_or_else(|| source.collect(), Ok)?;
    if size < data.end {
        source.warn(source.truncated("the sound data", size));
    }
    let data = data.start..data.end.min(size).max(data.start);
    let bytes = data.end - data.start;
    let frames = bytes / block_size * block_frames + variant.frames_in(bytes % block_size, spec.channels());
    let end = Some(data.end);
    let blocks = Blocks { source: source.clone(), variant, spec, block_size, data };
    Ok(Sound { end, ..Sound::trusting(blocks, Some(frames))? })
}

#[derive(Clone)]
struct Blocks {
    source: Source,
    variant: wav_adpcm::Variant,
    spec: AudioSpec,
    block_size: u64,
    /// What is left.
    data: Range<u64>,
}

impl Runs for Blocks {
    fn next(&mut self) -> Result<Option<Run>> {
        let block = self.data.start..self.data.end.min(self.data.start + self.block_size);
        self.data.start = block.end;
        match self.variant.frames_in(block.end - block.start, self.spec.channels()) {
            0 => Ok(None),
            frames => {
                Run::new(&self.source, Coding::WavAdpcm(self.variant.clone()), self.spec, block, Some(frames)).map(Some)
            }
        }
    }

    fn offset(&self) -> u64 {
        self.data.start
    }

    fn skip(&mut self, within: Option<Time>) -> Result<Length> {
        let block = Length::new(self.variant.frames_in(self.block_size, self.spec.channels()), self.spec.rate);
        let whole_blocks = (self.data.end - self.data.start) / self.block_size;
        let count = within.map_or(u64::MAX, |within| within.count(block.time)).min(whole_blocks);
        self.data.start += count * self.block_size;
        Ok(block * count)
    }
}
