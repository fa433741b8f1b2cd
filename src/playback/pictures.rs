// SPDX-License-Identifier: MPL-2.0

//! Reaches any frame of a film, by way of snapshots.

use std::ops::Range;

use super::checkpoints::Checkpoints;
use crate::codecs::video::picture::Picture;
use crate::error::Result;
use crate::media::{Frames, Video, VideoSpec};
use crate::source::Source;
use crate::time::Time;

const SNAPSHOT_BUDGET: usize = 32 << 20;
const LEAST_SNAPSHOT_SPACING: u64 = 64;

pub struct Pictures {
    source: Source,
    video: Video,
    frames: Box<dyn Frames>,
    /// How many frames have been painted; `None` after an error, which may have left half of one.
    painted: Option<u64>,
    snapshots: Checkpoints<Box<dyn Frames>>,
}

impl Pictures {
    pub fn new(source: &Source, video: Video) -> Self {
        let snapshots = Checkpoints::new(LEAST_SNAPSHOT_SPACING, SNAPSHOT_BUDGET);
        Self { source: source.clone(), frames: video.frames.clone(), video, painted: Some(0), snapshots }
    }

    pub fn spec(&self) -> VideoSpec {
        self.video.spec
    }

    pub fn span(&self, index: u64) -> Range<Time> {
        let period = self.spec().period();
        period * index..period * index.saturating_add(1)
    }

    pub fn picture(&self) -> &Picture {
        self.frames.picture()
    }

    pub fn offset(&self) -> u64 {
        self.frames.offset()
    }

    /// Paints frame `index`; false if the film ends before it.
    pub fn show(&mut self, index: u64, is_repeat: bool) -> Result<bool> {
        let count = self.spec().count;
        if index >= count {
            return Ok(false);
        }
        let wanted = 1 + index + if is_repeat && self.video.has_second_pass { count } else { 0 };
        let current = self.painted.take().filter(|&painted| painted <= wanted);
        let mut painted = match (current, self.snapshots.before(wanted + 1)) {
            (Some(painted), snapshot) if snapshot.is_none_or(|(position, _)| position <= painted) => painted,
            (_, snapshot) => {
                let (position, frames) = snapshot.unwrap_or((0, &self.video.frames));
                self.frames = frames.clone();
                position
            }
        };

        while painted < wanted {
            self.source.cancellable().check()?;
            let advanced = self.frames.advance();
            if painted == 0 {
                // With no picture at all, the damage is an error.
                advanced.clone()?;
            }
            if !self.source.end_at_damage(advanced)? {
                self.video.spec.count = count.min(painted);
                return Ok(false);
            }
            painted += 1;
            self.snapshots.offer(painted, self.frames.memory_size(), || self.frames.clone());
        }
        self.painted = Some(painted);
        Ok(true)
    }
}
