// SPDX-License-Identifier: MPL-2.0

//! Several sounds as one.

use std::sync::Arc;

use super::{Run, Runs, Sound};
use crate::codecs::audio::State;
use crate::error::{Error, Result};
use crate::time::{Length, Time};

impl Sound {
    /// Each part has a known length, and is decoded afresh.
    pub fn joined(parts: Vec<Self>) -> Result<Self> {
        let first = parts.first().ok_or_else(|| Error::empty("the sound has no parts"))?.clone();
        let mut length = Length::default();
        for part in &parts {
            length += part.length.unwrap_or_default();
        }
        let runs = Joined { current: first.runs.clone(), parts: parts.into(), index: 0, is_at_start: false };
        Ok(Self { runs: Box::new(runs), length: Some(length), looped: None, end: None, original: None, ..first })
    }
}

#[derive(Clone)]
struct Joined {
    parts: Arc<[Sound]>,
    index: usize,
    current: Box<dyn Runs>,
    is_at_start: bool,
}

impl Runs for Joined {
    fn next(&mut self) -> Result<Option<Run>> {
        loop {
            if let Some(mut run) = self.current.next()? {
                if std::mem::take(&mut self.is_at_start) {
                    run.start.get_or_insert(State::Fresh);
                }
                return Ok(Some(run));
            }
            let Some(next) = self.parts.get(self.index + 1) else { return Ok(None) };
            (self.index, self.current, self.is_at_start) = (self.index + 1, next.runs.clone(), true);
        }
    }

    fn offset(&self) -> u64 {
        self.current.offset()
    }

    fn skip(&mut self, within: Option<Time>) -> Result<Length> {
        self.current.skip(within)
    }

    fn memory_size(&self) -> usize {
        self.current.memory_size()
    }
}
