// SPDX-License-Identifier: MPL-2.0

//! A position in the sound, with all that decoding from there needs. A clone is a checkpoint.

use super::timeline::{Chapter, Timeline};
use crate::codecs::audio::{Packet, State};
use crate::error::Result;
use crate::media::{Run, Runs};
use crate::source::Source;
use crate::time::{Length, Time};

/// Sound that is decoded only for its state goes in pieces that fit the processor's cache.
const SILENT_PACKET: u64 = 8192;

#[derive(Clone)]
pub struct Cursor {
    pub chapter: usize,
    chapter_start: Time,
    played: Length,
    /// Of the current run; kept because working it out is a long division.
    period: (u32, Time),
    runs: Box<dyn Runs>,
    runs_ended: bool,
    run: Option<Run>,
    /// Passed over unread. It is decoded only if a later run turns out to depend on it.
    skipped_run: Option<Run>,
    pub state: State,
}

impl Cursor {
    pub fn new(chapter: &Chapter) -> Self {
        Self {
            chapter: chapter.number - 1,
            chapter_start: chapter.start,
            played: Length::default(),
            period: (0, Time::ZERO),
            runs: chapter.sound.runs.clone(),
            runs_ended: false,
            run: None,
            skipped_run: None,
            state: State::Fresh,
        }
    }

    pub fn time(&self) -> Time {
        self.chapter_start + self.played.time
    }

    pub fn period(&self) -> Time {
        self.period.1
    }

    pub fn memory_size(&self) -> usize {
        2 * size_of::<Self>() + self.runs.memory_size() + self.state.memory_size()
    }

    /// The run that [`Cursor::load`] has made current.
    pub fn run(&self) -> Option<&Run> {
        self.run.as_ref().filter(|run| run.frames() > 0)
    }

    /// The first byte of a stream that is still needed.
    pub fn offset(&self) -> u64 {
        let runs = self.run().into_iter().chain(&self.skipped_run).filter(|run| run.source().is_streaming());
        runs.map(Run::offset).fold(self.runs.offset(), u64::min)
    }

    /// Makes the next run that has frames current, in this chapter or a later one; false at the end.
    /// With a `target`, it may leave out sound before that.
    pub fn load(&mut self, source: &Source, timeline: &mut Timeline, target: Option<Time>) -> Result<bool> {
        let mut start = None;
        while self.run().is_none() {
            source.cancellable().check()?;
            if let Some(target) = target {
                let skipped = self.runs.skip(Some(target - self.time()))?;
                self.played += skipped;
            }
            let room = timeline.room(self.chapter).saturating_sub(self.played.frames);
            let next = if room == 0 || self.runs_ended { None } else { source.end_at_damage(self.runs.next())? };
            self.runs_ended = next.is_none();
            if let Some(mut run) = next {
                run.start = run.start.or(start.take());
                if run.spec.rate != self.period.0 {
                    self.period = (run.spec.rate, run.spec.period());
                }
                self.run = Some(run.at_most(room));
            } else if source.end_at_damage(timeline.end_chapter(self.chapter, self.played, self.runs.offset()))? {
                (*self, start) = (Self::new(&timeline.chapters()[self.chapter + 1]), None);
            } else {
                return Ok(false);
            }
            // An empty run can still set the state, for the run after it.
            if let Some(empty) = self.run.as_mut().filter(|run| run.frames() == 0) {
                start = empty.start.take();
            }
        }
        Ok(true)
    }

    fn count(&mut self, frames: u64) {
        self.played += Length { frames, time: self.period() * frames };
    }

    /// The next packet of the current run, of about `most` frames.
    pub fn take(&mut self, most: u64) -> Result<Option<Packet>> {
        let Some(run) = &mut self.run else {
            return Ok(None);
        };
        let packet = run.take(most)?;
        if packet.start.is_some() {
            self.skipped_run = None;
        }
        self.decode_skipped()?;
        self.count(packet.frames as u64);
        Ok(Some(packet))
    }

    /// Brings `state` up to date with what was passed over.
    fn decode_skipped(&mut self) -> Result<()> {
        if let Some(mut run) = self.skipped_run.take() {
            while run.frames() > 0 {
                run.take(SILENT_PACKET)?.decode(&mut self.state, &mut Vec::new());
            }
        }
        Ok(())
    }

    /// Moves on in the current run by no more than `frames`, as cheaply as its coding allows.
    /// False if even the smallest step is too far.
    pub fn pass(&mut self, frames: u64, scratch: &mut Vec<i16>) -> Result<bool> {
        let Some(run) = self.run.as_mut().filter(|run| run.least_packet() <= frames) else {
            return Ok(false);
        };
        if run.coding.is_stateless() && run.known_length().is_some() {
            let skipped = run.skip(frames);
            self.count(skipped);
        } else if run.start.is_some() && run.frames() <= frames.min(SILENT_PACKET) {
            let skipped = run.frames();
            self.skipped_run = self.run.take();
            self.count(skipped);
        } else if let Some(packet) = self.take(frames.min(SILENT_PACKET))? {
            scratch.clear();
            packet.decode(&mut self.state, scratch);
        }
        Ok(true)
    }
}
