// SPDX-License-Identifier: MPL-2.0

//! The sounds of a file, one after the other.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Result;
use crate::limits;
use crate::media::{FindNext, Sound};
use crate::time::{Length, Time};

#[derive(Clone)]
pub struct Chapter {
    /// From 1.
    pub number: usize,
    pub start: Time,
    pub sound: Sound,
}

impl Chapter {
    pub fn title(&self) -> String {
        self.sound.name.real.clone().unwrap_or_else(|| self.number.to_string())
    }

    pub fn end(&self) -> Option<Time> {
        self.sound.length.map(|length| self.start + length.time)
    }
}

pub type Chapters = Arc<Vec<Chapter>>;

pub struct Timeline {
    chapters: Chapters,
    find_next: Option<FindNext>,
}

impl Timeline {
    pub fn new(sounds: Vec<Sound>, find_next: Option<FindNext>) -> Self {
        let mut timeline = Self { chapters: Arc::new(Vec::with_capacity(sounds.len())), find_next };
        for sound in sounds {
            timeline.append(sound);
        }
        timeline
    }

    fn append(&mut self, sound: Sound) {
        let chapter = Chapter { number: self.chapters.len() + 1, start: self.end().unwrap_or_default(), sound };
        Arc::make_mut(&mut self.chapters).push(chapter);
    }

    pub fn chapters(&self) -> &Chapters {
        &self.chapters
    }

    pub fn end(&self) -> Option<Time> {
        self.chapters.last()?.end()
    }

    /// From the start of chapter `first` to the end of all.
    pub fn span_from(&self, first: usize) -> Range<Length> {
        let total = |count| {
            let mut total = Length::default();
            for chapter in self.chapters.iter().take(count) {
                total += chapter.sound.length.unwrap_or_default();
            }
            total
        };
        total(first)..total(self.chapters.len())
    }

    /// The chapter that contains `time`, else the last.
    pub fn index_at(&self, time: Time) -> usize {
        self.chapters.partition_point(|chapter| chapter.start <= time).saturating_sub(1)
    }

    /// How many frames chapter `index` may play. Only the last may outlast its header's claim.
    pub fn room(&self, index: usize) -> u64 {
        if index + 1 == self.chapters.len() {
            return u64::MAX;
        }
        self.chapters[index].sound.length.map_or(u64::MAX, |length| length.frames)
    }

    /// Learns that chapter `index` has ended after `length`, at byte `offset`. True if another follows.
    pub fn end_chapter(&mut self, index: usize, length: Length, offset: u64) -> Result<bool> {
        if index + 1 < self.chapters.len() {
            return Ok(true);
        }
        if self.chapters[index].sound.length != Some(length) {
            Arc::make_mut(&mut self.chapters)[index].sound.length = Some(length);
        }
        let Some(sound) = self.find_next.as_mut().map_or(Ok(None), |find_next| find_next(offset))? else {
            self.find_next = None;
            return Ok(false);
        };
        limits::SOUNDS.check(self.chapters.len() as u64 + 1)?;
        self.append(sound);
        Ok(true)
    }
}
