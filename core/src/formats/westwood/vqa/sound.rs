// SPDX-License-Identifier: MPL-2.0

//! A VQA's first sound track.

use super::Header;
use super::chunk::{Chunk, Chunks};
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding, ima};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::media::{FrameJoiner, Run, Runs, Sound};
use crate::source::Source;

pub fn find(source: &Source, header: &Header, chunks: Chunks) -> Result<Option<Sound>> {
    if !header.announces_sound && !opens_with_sound(chunks.clone())? {
        return Ok(None);
    }
    let spec = AudioSpec::new(header.rate.into(), header.channels.into(), source.absolute(super::FIRST_CHUNK))?;
    let pcm = Pcm::conventional(header.bits == 16);
    let mut track = Track { chunks, spec, pcm, has_halves: header.version == 3, joiner: FrameJoiner::default() };
    match Sound::walking(source, &mut track, None) {
        Err(Error::Empty(_)) => Ok(None),
        sound => source.end_at_damage(sound.map(Some)),
    }
}

/// Version 1 videos need not announce their sound.
fn opens_with_sound(mut chunks: Chunks) -> Result<bool> {
    let (source, mut frames) = (chunks.source.clone(), 0);
    while frames < 2
        && let Some(chunk) = source.end_at_damage(chunks.next())?
    {
        if chunk.id.starts_with(b"SND") {
            return Ok(true);
        }
        frames += u32::from(chunk.ends_frame());
    }
    Ok(false)
}

#[derive(Clone)]
struct Track {
    chunks: Chunks,
    spec: AudioSpec,
    pcm: Pcm,
    /// Stereo IMA has all of the left channel first, instead of alternating bytes.
    has_halves: bool,
    joiner: FrameJoiner,
}

impl Runs for Track {
    fn next(&mut self) -> Result<Option<Run>> {
        const IMA: Coding = Coding::Ima(ima::Variant::LOW_FIRST);
        if let Some(run) = self.joiner.pending.take() {
            return Ok(Some(run));
        }
        while let Some(Chunk { id, body }) = self.chunks.next()? {
            let (source, spec) = (&self.chunks.source, self.spec);
            let run = match &id {
                b"SND0" => self.joiner.add(source, Coding::Pcm(self.pcm), spec, body),
                b"SND1" if body.end - body.start >= 4 => {
                    let sizes = source.read_exact(body.start, 4, "a sound chunk")?;
                    let mut fields = Fields::little(&sizes);
                    let (decoded, stored) = (u64::from(fields.u16()), u64::from(fields.u16()));
                    let coding = if stored == decoded { Coding::Pcm(Pcm::U8) } else { Coding::WsAdpcm };
                    Run::new(source, coding, spec, body.start + 4..body.end.min(body.start + 4 + stored), Some(decoded))
                }
                b"SND2" if self.has_halves => {
                    Run::from_planes(source, IMA, spec, Run::shares(body, spec.channels()), None)
                }
                b"SND2" => Run::new(source, IMA, spec, body, None),
                _ => continue,
            };
            return run.map(Some);
        }
        Ok(None)
    }

    fn offset(&self) -> u64 {
        self.joiner.offset(self.chunks.offset)
    }
}
