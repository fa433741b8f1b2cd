// SPDX-License-Identifier: MPL-2.0

//! Gathers the messages of a song's tracks, within the limits.

use std::ops::Range;

use super::{Event, Message, Song, Voice, status};
use crate::error::{Error, Result};
use crate::limits;
use crate::source::Source;

/// For each message, against the allowance for opening.
const MESSAGE_CHARGE: u64 = 64;

pub struct Recorder<'a> {
    source: &'a Source,
    events: Vec<Event>,
    /// Those that durations imply, which go first in their ticks.
    note_offs: Vec<Event>,
    steps: u64,
    /// Where the current track is.
    pub tick: u64,
    /// Of the longest track, or of the last note if that is later.
    pub end: u64,
    /// The current track is for another sound card, and leaves nothing in the song.
    pub is_muted: bool,
}

impl<'a> Recorder<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, events: Vec::new(), note_offs: Vec::new(), steps: 0, tick: 0, end: 0, is_muted: false }
    }

    /// Has `read` add a track. Damage ends that track, with a warning.
    pub fn track(&mut self, read: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.tick = 0;
        match read(self) {
            Err(damage @ (Error::Malformed { .. } | Error::Truncated { .. })) => self.source.warn(damage),
            other => other?,
        }
        if !self.is_muted {
            self.end = self.end.max(self.tick);
        }
        Ok(())
    }

    /// To be called for each stored event, whether or not it yields a message, since loops can repeat it.
    pub fn step(&mut self) -> Result<()> {
        self.count(1)
    }

    fn count(&mut self, steps: u64) -> Result<()> {
        self.steps += steps;
        limits::SONG_MESSAGES.check(self.steps)?;
        self.source.charge(MESSAGE_CHARGE * steps)
    }

    pub fn wait(&mut self, ticks: impl Into<u64>) {
        self.tick += ticks.into();
    }

    pub fn add(&mut self, message: Message) -> Result<()> {
        if let Message::Exclusive { data, .. } = &message {
            self.count(data.len() as u64 / 4)?;
        }
        if !self.is_muted {
            self.events.push(Event { tick: self.tick, message });
        }
        Ok(())
    }

    pub fn add_voice(&mut self, voice: Voice) -> Result<()> {
        self.add(Message::Voice(voice))
    }

    /// A note that lasts `ticks`.
    pub fn add_note(&mut self, note: Voice, ticks: u64) -> Result<()> {
        self.step()?;
        if !self.is_muted {
            let off = Voice::new(status::NOTE_OFF, note.channel, [note.data[0], 0]);
            self.note_offs.push(Event { tick: self.tick + ticks, message: Message::Voice(off) });
            self.end = self.end.max(self.tick + ticks);
        }
        self.add_voice(note)
    }

    pub fn last_note_off(&self) -> u64 {
        self.note_offs.iter().map(|event| event.tick).max().unwrap_or(0)
    }

    /// For a format whose ticks are parts of a second.
    pub fn finish(self, ticks_per_second: u16, looped: Option<Range<u64>>) -> Result<Song> {
        self.finish_with_tempo(ticks_per_second, Song::ONE_SECOND, looped)
    }

    pub fn finish_with_tempo(self, division: u16, tempo: u32, looped: Option<Range<u64>>) -> Result<Song> {
        let (mut events, end) = (self.note_offs, self.end);
        events.extend(self.events);
        events.retain(|event| event.tick <= end);
        events.sort_by_key(|event| event.tick);
        let looped = looped.map(|looped| looped.start..looped.end.min(end)).filter(|looped| !looped.is_empty());
        let song = Song { division, tempo, events, end, looped };
        limits::SONG_SECONDS.check(song.clock(1)(end))?;
        Ok(song)
    }
}
