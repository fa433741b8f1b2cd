// SPDX-License-Identifier: MPL-2.0

//! A part of a sound, as a sound of its own.

use std::ops::Range;

use super::{Name, Run, Runs, Sound};
use crate::codecs::audio::{AudioSpec, State};
use crate::error::{Error, Result};
use crate::time::{Length, Time};

const PACKET: u64 = 8192;

impl Sound {
    /// `frames` are cut to its length. It must keep one rate throughout.
    pub(crate) fn excerpt(self, frames: Range<u64>) -> Result<Self> {
        let whole = self.length.map_or(u64::MAX, |length| length.frames);
        let count = frames.end.min(whole).saturating_sub(frames.start);
        if count == 0 {
            return Err(Error::empty("the sound ends before this part of it"));
        }
        if count == whole {
            return Ok(self);
        }
        let runs = Excerpt {
            runs: self.runs,
            spec: self.spec,
            run: None,
            state: State::Fresh,
            to_drop: frames.start,
            left: count,
        };
        let length = Some(Length::new(count, self.spec.rate));
        Ok(Self { runs: Box::new(runs), name: Name::default(), length, looped: None, original: None, ..self })
    }
}

#[derive(Clone)]
struct Excerpt {
    runs: Box<dyn Runs>,
    spec: AudioSpec,
    run: Option<Run>,
    state: State,
    /// The frames between the position of `run` and the next that is wanted.
    to_drop: u64,
    left: u64,
}

impl Runs for Excerpt {
    fn next(&mut self) -> Result<Option<Run>> {
        while self.left > 0 {
            let Some(run) = self.run.as_mut().filter(|run| run.frames() > 0) else {
                self.to_drop -= self.runs.skip(Some(self.spec.period() * self.to_drop))?.frames;
                self.run = self.runs.next()?;
                if self.run.is_none() {
                    break;
                }
                continue;
            };
            if run.coding.is_stateless() && run.least_packet() <= self.to_drop {
                self.to_drop -= run.skip(self.to_drop);
                continue;
            }
            let mut samples = Vec::new();
            run.take(PACKET)?.decode(&mut self.state, &mut samples);
            let frames = (samples.len() / self.spec.channels()) as u64;
            let dropped = self.to_drop.min(frames);
            let kept = self.left.min(frames - dropped);
            self.to_drop -= dropped;
            self.left -= kept;
            if kept > 0 {
                let wanted =
                    &samples[dropped as usize * self.spec.channels()..][..kept as usize * self.spec.channels()];
                return Run::of_samples(self.spec, wanted).map(Some);
            }
        }
        Ok(None)
    }

    fn offset(&self) -> u64 {
        self.run.as_ref().map_or(self.runs.offset(), Run::offset)
    }

    fn skip(&mut self, within: Option<Time>) -> Result<Length> {
        let frames = within.map_or(u64::MAX, |within| within.count(self.spec.period())).min(self.left);
        self.to_drop += frames;
        self.left -= frames;
        Ok(Length::new(frames, self.spec.rate))
    }

    fn memory_size(&self) -> usize {
        size_of::<Self>() + self.runs.memory_size()
    }
}
