// SPDX-License-Identifier: MPL-2.0

//! Reaches any frame of a video, by way of snapshots.

use super::checkpoints::Checkpoints;
use crate::codecs::video::picture::Picture;
use crate::error::Result;
use crate::media::Frames;
use crate::source::Source;

const SNAPSHOT_BUDGET: usize = 32 << 20;
const LEAST_SNAPSHOT_SPACING: u64 = 64;

pub struct Pictures {
    source: Source,
    start: Box<dyn Frames>,
    frames: Box<dyn Frames>,
    /// How many frames lie behind it; `None` after an error, which may have left half of one.
    painted: Option<u64>,
    snapshots: Checkpoints<Box<dyn Frames>>,
}

impl Pictures {
    pub fn new(source: &Source, start: Box<dyn Frames>) -> Self {
        let snapshots = Checkpoints::new(LEAST_SNAPSHOT_SPACING, SNAPSHOT_BUDGET);
        Self { source: source.clone(), frames: start.clone(), start, painted: Some(0), snapshots }
    }

    pub fn picture(&self) -> &Picture {
        self.frames.picture()
    }

    pub fn offset(&self) -> u64 {
        self.frames.offset()
    }

    /// Paints frame `index`. If the video ends before it, says how many frames there are.
    pub fn show(&mut self, index: u64) -> Result<Option<u64>> {
        let wanted = index + 1;
        let current = self.painted.take().filter(|&painted| painted <= wanted);
        let mut painted = match (current, self.snapshots.before(wanted + 1)) {
            (Some(painted), snapshot) if snapshot.is_none_or(|(position, _)| position <= painted) => painted,
            (_, snapshot) => {
                let (position, frames) = snapshot.unwrap_or((0, &self.start));
                self.frames = frames.clone();
                position
            }
        };
        if painted < index {
            painted += self.frames.skip(index - painted)?;
        }
        while painted < wanted {
            self.source.cancellable().check()?;
            let advanced = self.frames.advance();
            if painted == 0 {
                // With no picture at all, the damage is an error.
                advanced.clone()?;
            }
            if !self.source.end_at_damage(advanced)? {
                return Ok(Some(painted));
            }
            painted += 1;
            self.snapshots.offer(painted, self.frames.memory_size(), || self.frames.clone());
        }
        self.painted = Some(painted);
        Ok(None)
    }
}
