// SPDX-License-Identifier: MPL-2.0

//! The chunks of sound. Joined, they are a VOC file whose stated size is often false.

use std::ops::Range;
use std::sync::Arc;

use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::Result;
use crate::formats::creative::voc;
use crate::media::{Run, Runs, Sound};
use crate::source::Source;

const VOC_HEADERS: usize = 32;
const TIME_CONSTANT: usize = 30;

/// There is at least one of `chunks`.
pub fn read(source: &Source, mut chunks: Vec<Range<u64>>) -> Result<Sound> {
    let first = &mut chunks[0];
    let headers = source.window(first.start, first.end - first.start).read(0, VOC_HEADERS)?;
    if headers.len() < VOC_HEADERS || !headers.starts_with(voc::SIGNATURE) {
        return Err(source.malformed("sound that does not begin as a VOC file", first.start));
    }
    let spec = AudioSpec::new(1_000_000 / (256 - u32::from(headers[TIME_CONSTANT])), 1, source.absolute(first.start))?;
    first.start += VOC_HEADERS as u64;
    let frames = chunks.iter().map(|chunk| chunk.end - chunk.start).sum();
    Sound::trusting(Chunks { source: source.clone(), spec, chunks: chunks.into(), next: 0 }, Some(frames))
}

#[derive(Clone)]
struct Chunks {
    source: Source,
    spec: AudioSpec,
    chunks: Arc<[Range<u64>]>,
    next: usize,
}

impl Runs for Chunks {
    fn next(&mut self) -> Result<Option<Run>> {
        let Some(chunk) = self.chunks.get(self.next) else { return Ok(None) };
        self.next += 1;
        Run::new(&self.source, Coding::Pcm(Pcm::U8), self.spec, chunk.clone(), None).map(Some)
    }

    fn offset(&self) -> u64 {
        0
    }
}
