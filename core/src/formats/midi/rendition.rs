// SPDX-License-Identifier: MPL-2.0

//! A song as a sound. It is kept as its MIDI file, which is small, and read again when it is heard.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use bytes::Bytes;

use crate::codecs::audio::AudioSpec;
use crate::error::{Error, Result};
use crate::media::{Context, Media, Original, Place, Run, Runs, SongEntry, Sound, text};
use crate::midi::{Font, Performance, Score, Song, file};
use crate::source::Source;
use crate::time::{Length, Time};

const RUN_FRAMES: u64 = 4096;

/// `stored` are the bytes by which a repeat is known.
pub fn song_of(song: &Song, stored: &[u8], source: &Source, context: &Context) -> Result<SongEntry> {
    with_file(song, source.derive(Bytes::from(file::write(song))), stored, context)
}

/// `file` reads the song as a Standard MIDI File.
pub(super) fn with_file(song: &Song, file: Source, stored: &[u8], context: &Context) -> Result<SongEntry> {
    if !song.has_notes() {
        return Err(Error::empty("the song has no notes"));
    }
    let wanted = context.options.mixing.spec;
    let spec = AudioSpec { rate: wanted.rate.clamp(*Score::RATES.start(), *Score::RATES.end()), ..wanted };
    let Score { frames, looped, .. } = Score::new(song, spec.rate);
    let font = context.options.font.clone();
    let setting = Setting { file: file.clone(), font, spec, frames, repeats: Some(0) };
    let sound = Sound::new(Rendition { setting, position: 0, performance: None }, "MIDI", spec, Some(frames));
    let sound = Sound { original: Some(Original::new(Original::MIDI, file)), ..sound.looping(looped) };
    let mut hasher = DefaultHasher::new();
    stored.hash(&mut hasher);
    Ok(SongEntry { sound, fingerprint: hasher.finish() })
}

/// A file that is one song, and ends before byte `end`.
pub fn sole_song(mut song: SongEntry, end: u64, context: &Context) -> Media {
    song.sound.end = Some(end);
    let mut media = Media { songs: vec![song], ..Media::default() };
    if context.place == Place::File {
        media.metadata.title = text::non_empty(text::file_name(context.name).into());
    }
    media
}

#[derive(Clone)]
struct Setting {
    file: Source,
    font: Arc<Font>,
    spec: AudioSpec,
    /// With all repeats.
    frames: u64,
    repeats: Option<u64>,
}

struct Rendition {
    setting: Setting,
    position: u64,
    performance: Option<Performance>,
}

/// The synthesizer cannot be copied, so a copy starts anew at the same position.
impl Clone for Rendition {
    fn clone(&self) -> Self {
        Self { setting: self.setting.clone(), position: self.position, performance: None }
    }
}

impl Rendition {
    fn performance(&mut self) -> Result<&mut Performance> {
        let Setting { file, font, spec, repeats, .. } = &self.setting;
        let performance = match self.performance.take() {
            Some(performance) => performance,
            None => {
                let score = Score::new(&file::read(file)?.0, spec.rate);
                Performance::new(Arc::new(score), font, *repeats, self.position)?
            }
        };
        Ok(self.performance.insert(performance))
    }
}

impl Runs for Rendition {
    fn next(&mut self) -> Result<Option<Run>> {
        let (spec, frames) = (self.setting.spec, RUN_FRAMES.min(self.setting.frames - self.position));
        if frames == 0 {
            return Ok(None);
        }
        let levels = self.performance()?.render(frames as usize)?.into_iter().map(|level| level.clamp(-1.0, 1.0));
        self.position += frames;
        let bytes = if spec.float {
            levels.flat_map(f32::to_le_bytes).collect()
        } else {
            levels.flat_map(|level| ((level * 32_767.0) as i16).to_le_bytes()).collect()
        };
        Run::synthesized(spec, bytes).map(Some)
    }

    fn offset(&self) -> u64 {
        0
    }

    fn skip(&mut self, within: Option<Time>) -> Result<Length> {
        let Setting { spec, frames, .. } = self.setting;
        let skipped = within.map_or(u64::MAX, |within| within.count(spec.period())).min(frames - self.position);
        if skipped > 0 {
            (self.position, self.performance) = (self.position + skipped, None);
        }
        Ok(Length::new(skipped, spec.rate))
    }

    fn repeating(&self, repeats: Option<u64>, frames: Option<u64>) -> Option<Box<dyn Runs>> {
        let setting = Setting { repeats, frames: frames.unwrap_or(u64::MAX), ..self.setting.clone() };
        Some(Box::new(Self { setting, position: 0, performance: None }))
    }
}
