// SPDX-License-Identifier: MPL-2.0

//! The first of a video's sound tracks.

use super::operations::{Operations, SILENCE, SOUND, SoundSetup};
use crate::codecs::audio::dpcm::Dpcm;
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::media::{Run, Runs, Sound};
use crate::source::Source;

/// A serial number, a mask of tracks, and the decoded length in bytes.
const PIECE_HEADER: u64 = 6;

pub fn find(source: &Source, operations: Operations, setup: SoundSetup) -> Result<Option<Sound>> {
    if setup.rate == 0 {
        return Ok(None);
    }
    let spec = AudioSpec::new(setup.rate.into(), 1 + u32::from(setup.is_stereo), source.absolute(0))?;
    let pcm = Pcm::conventional(setup.has_16_bits);
    let (coding, stored_bytes) =
        if setup.is_dpcm { (Coding::BlockDpcm(Dpcm::Interplay), 1) } else { (Coding::Pcm(pcm), pcm.width()) };
    let (codec, bitrate) = (coding.name(), Some(8 * stored_bytes as u32 * spec.rate * u32::from(spec.channels)));
    let mut pieces =
        Pieces { operations, coding, spec, frame_bytes: pcm.width() * u64::from(spec.channels), pending: Vec::new() };
    match Sound::walking(source, &mut pieces, None) {
        Err(Error::Empty(_)) => Ok(None),
        sound => source.end_at_damage(sound.map(|sound| Some(Sound { codec, bitrate, ..sound }))),
    }
}

#[derive(Clone)]
struct Pieces {
    operations: Operations,
    coding: Coding,
    spec: AudioSpec,
    /// When decoded as the game does it.
    frame_bytes: u64,
    /// The last first.
    pending: Vec<Run>,
}

impl Runs for Pieces {
    fn next(&mut self) -> Result<Option<Run>> {
        // Silence after the last piece is never reached in the game.
        let mut silent_frames = 0;
        while self.pending.is_empty()
            && let Some(operation) = self.operations.next()?
        {
            let data = operation.data.start + PIECE_HEADER..operation.data.end;
            if !matches!(operation.code, SOUND | SILENCE) || data.start > data.end {
                continue;
            }
            let header = self.operations.read(&(operation.data.start..data.start))?;
            let mut fields = Fields::little(&header);
            let (tracks, frames) = (fields.skip(2).u16(), u64::from(fields.u16()) / self.frame_bytes);
            if tracks & 1 == 0 {
                continue;
            }
            if operation.code == SILENCE {
                silent_frames += frames;
                continue;
            }
            let stored = match self.coding {
                // Its first frame takes twice the room.
                Coding::BlockDpcm(_) => ((data.end - data.start) / u64::from(self.spec.channels)).saturating_sub(1),
                _ => (data.end - data.start) / self.frame_bytes,
            };
            let source = &self.operations.source;
            let silence = |frames| Run::silence(source, self.spec, data.start, frames);
            let piece = Run::new(source, self.coding.clone(), self.spec, data.clone(), Some(frames.min(stored)))?;
            self.pending.extend([
                silence(frames.saturating_sub(stored))?,
                piece,
                silence(std::mem::take(&mut silent_frames))?,
            ]);
            self.pending.retain(|run| run.frames() > 0);
        }
        Ok(self.pending.pop())
    }

    fn offset(&self) -> u64 {
        self.pending.last().map_or(self.operations.offset(), Run::offset)
    }
}
