// SPDX-License-Identifier: MPL-2.0

//! Hands out a video's coded frames, from a key frame on.

use bytes::Bytes;

use super::checkpoints::Checkpoints;
use crate::error::Result;
use crate::limits;
use crate::media::{CodedFrame, CodedFrames};

const KEY_BUDGET: usize = 512 << 10;
const KEY_SIZE: usize = 128;

/// The frames from `index` on, in stored order.
#[derive(Clone)]
struct Position {
    index: u64,
    frames: Box<dyn CodedFrames>,
}

impl Position {
    fn next(&mut self) -> Result<Option<CodedFrame>> {
        let frame = self.frames.next();
        let frame = self.frames.source().end_at_damage(frame)?;
        self.index += u64::from(frame.is_some());
        Ok(frame)
    }
}

pub struct CodedTrack {
    start: Position,
    position: Position,
    /// By the number of the key frame that comes next.
    keys: Checkpoints<Position>,
}

impl CodedTrack {
    pub fn new(frames: Box<dyn CodedFrames>) -> Self {
        let start = Position { index: 0, frames };
        Self { position: start.clone(), start, keys: Checkpoints::new(1, KEY_BUDGET) }
    }

    /// How many frames lie behind it.
    pub fn index(&self) -> u64 {
        self.position.index
    }

    pub fn offset(&self) -> u64 {
        self.position.frames.offset()
    }

    /// Goes to the last key frame that is shown no later than frame `target`, or to the end if there is no such frame.
    pub fn seek(&mut self, target: u64) -> Result<()> {
        self.position = self.keys.before(target.saturating_add(1)).map_or(&self.start, |(_, key)| key).clone();
        let mut ahead = self.position.clone();
        while target > 0 && ahead.index <= target {
            let before = ahead.clone();
            match ahead.next()? {
                Some(frame) if frame.is_key && frame.number <= target => {
                    self.keys.offer(frame.number, KEY_SIZE, || before.clone());
                    self.position = before;
                }
                Some(_) => {}
                None => {
                    self.position = before;
                    break;
                }
            }
        }
        Ok(())
    }

    pub fn read(&mut self) -> Result<Option<(CodedFrame, Bytes)>> {
        let before = self.position.clone();
        let Some(frame) = self.position.next()? else { return Ok(None) };
        let (source, length) = (before.frames.source(), frame.bytes.end - frame.bytes.start);
        let bytes = limits::CODED_FRAME
            .check(length)
            .and_then(|()| source.read_exact(frame.bytes.start, length as usize, "a picture"));
        let Some(bytes) = source.end_at_damage(bytes.map(Some))? else {
            self.position = before;
            return Ok(None);
        };
        if frame.is_key {
            self.keys.offer(frame.number, KEY_SIZE, || before);
        }
        Ok(Some((frame, bytes)))
    }
}
