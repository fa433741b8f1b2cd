// SPDX-License-Identifier: MPL-2.0

//! Plays a song through the synthesizer, from any frame on.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use rustysynth::{Synthesizer, SynthesizerSettings};

use super::controller::{ALL_NOTES_OFF, ALL_SOUND_OFF};
use super::{Font, Song, Voice};
use crate::codecs::audio::guard::guarded;
use crate::error::{Error, Result};

/// At the synthesizer's own 0.5, real songs peak at 2.6 times full scale.
const MASTER_VOLUME: f32 = 0.2;
/// For the last notes to fade.
const TAIL_SECONDS: u64 = 1;
/// So much is rendered and dropped before a seek's target, for notes and echoes to be under way.
const LEAD_IN_SECONDS: u64 = 2;
/// No synthesizer has this many voices. More notes than this at one instant only cost time.
const MOST_NOTES_AT_ONCE: usize = 1024;

/// A song with its times in frames.
pub struct Score {
    rate: u32,
    voices: Vec<(u64, Voice)>,
    /// Of one pass, with the tail.
    pub frames: u64,
    pub looped: Option<Range<u64>>,
}

impl Score {
    pub const RATES: RangeInclusive<u32> = 16_000..=192_000;

    pub fn new(song: &Song, rate: u32) -> Self {
        let mut clock = song.clock(rate);
        let voices = song.events.iter().filter_map(|event| Some((clock(event.tick), event.voice()?))).collect();
        let looped = song.looped.as_ref().map(|looped| song.clock(rate)(looped.start)..song.clock(rate)(looped.end));
        let frames = clock(song.end) + TAIL_SECONDS * u64::from(rate);
        Self { rate, voices, frames, looped: looped.filter(|looped| !looped.is_empty()) }
    }

    fn index_at(&self, frame: u64) -> usize {
        self.voices.partition_point(|(at, _)| *at < frame)
    }
}

pub struct Performance {
    score: Arc<Score>,
    synthesizer: Box<Synthesizer>,
    /// In the score.
    frame: u64,
    next_voice: usize,
    /// `None` for ever.
    repeats_left: Option<u64>,
}

impl Performance {
    /// Begins `start` frames into a song whose loop is repeated. Only within the lead-in of the
    /// beginning are the samples those of straight play.
    pub fn new(score: Arc<Score>, font: &Font, repeats: Option<u64>, start: u64) -> Result<Self> {
        let (font, settings) = (font.load()?, SynthesizerSettings::new(score.rate as i32));
        let mut synthesizer = Box::new(guarded(|| Synthesizer::new(font, &settings)).map_err(unusable_font)?);
        synthesizer.set_master_volume(MASTER_VOLUME);
        let lead_in = start.min(LEAD_IN_SECONDS * u64::from(score.rate));
        let mut performance = Self { score, synthesizer, frame: 0, next_voice: 0, repeats_left: repeats };
        performance.guarded(|performance| performance.jump_to(start - lead_in))?;
        performance.render(lead_in as usize)?;
        Ok(performance)
    }

    /// Interleaved stereo.
    pub fn render(&mut self, frames: usize) -> Result<Vec<f32>> {
        let (mut left, mut right) = (vec![0.0; frames], vec![0.0; frames]);
        self.guarded(|performance| performance.fill(&mut left, &mut right))?;
        Ok(left.into_iter().zip(right).flat_map(<[f32; 2]>::from).collect())
    }

    /// The synthesizer trusts the font's tables.
    fn guarded(&mut self, play: impl FnOnce(&mut Self)) -> Result<()> {
        let call = || {
            play(self);
            Ok::<_, String>(())
        };
        guarded(call).map_err(unusable_font)
    }

    fn fill(&mut self, left: &mut [f32], right: &mut [f32]) {
        let mut done = 0;
        while done < left.len() {
            if let Some(looped) = self.open_loop().filter(|looped| looped.end == self.frame) {
                self.synthesizer.note_off_all(false);
                self.repeats_left = self.repeats_left.map(|left| left - 1);
                (self.frame, self.next_voice) = (looped.start, self.score.index_at(looped.start));
            }
            self.send_due();
            let next_voice = self.score.voices.get(self.next_voice).map_or(u64::MAX, |(frame, _)| *frame);
            let until = next_voice.min(self.open_loop().map_or(u64::MAX, |looped| looped.end));
            let span = done..done + (until - self.frame).min((left.len() - done) as u64) as usize;
            self.synthesizer.render(&mut left[span.clone()], &mut right[span.clone()]);
            (self.frame, done) = (self.frame + span.len() as u64, span.end);
        }
    }

    /// The loop, if playback is still to return to its start.
    fn open_loop(&self) -> Option<Range<u64>> {
        self.score.looped.clone().filter(|_| self.repeats_left != Some(0))
    }

    fn send_due(&mut self) {
        let mut notes = 0;
        while let Some(&(_, voice)) = self.score.voices.get(self.next_voice).filter(|(frame, _)| *frame <= self.frame) {
            notes += usize::from(voice.starts_note());
            if !voice.starts_note() || notes <= MOST_NOTES_AT_ONCE {
                send(&mut self.synthesizer, voice);
            }
            self.next_voice += 1;
        }
    }

    /// From the beginning, without rendering.
    fn jump_to(&mut self, target: u64) {
        self.frame = target;
        let mut first_voice = 0;
        if let Some(looped) = self.open_loop().filter(|looped| target >= looped.end) {
            let length = looped.end - looped.start;
            let passes = ((target - looped.start) / length).min(self.repeats_left.unwrap_or(u64::MAX));
            self.repeats_left = self.repeats_left.map(|left| left - passes);
            self.frame -= passes * length;
            // The notes end with the loop.
            drop(self.chase(0..self.score.index_at(looped.end)));
            first_voice = self.score.index_at(looped.start);
        }
        self.next_voice = self.score.index_at(self.frame);
        for note in self.chase(first_voice..self.next_voice) {
            send(&mut self.synthesizer, note);
        }
    }

    /// Sends all of these but the notes, and gives the notes that are held at the end.
    fn chase(&mut self, voices: Range<usize>) -> impl Iterator<Item = Voice> + use<> {
        let mut held = BTreeMap::new();
        for &(_, voice) in &self.score.voices[voices] {
            if voice.starts_note() {
                held.insert((voice.channel, voice.data[0]), voice);
            } else if voice.ends_note() {
                held.remove(&(voice.channel, voice.data[0]));
            } else if matches!(voice.controller(), Some(ALL_SOUND_OFF | ALL_NOTES_OFF)) {
                held.extract_if((voice.channel, 0)..=(voice.channel, 127), |_, _| true).for_each(drop);
            } else {
                send(&mut self.synthesizer, voice);
            }
        }
        // Many songs never end a drum's note.
        held.into_values().filter(|note| note.channel != Voice::DRUMS)
    }
}

fn send(synthesizer: &mut Synthesizer, Voice { status, channel, data }: Voice) {
    synthesizer.process_midi_message(channel.into(), status.into(), data[0].into(), data[1].into());
}

fn unusable_font(why: String) -> Error {
    Error::NotFound(format!("The sound font cannot be played: {why}"))
}
