// SPDX-License-Identifier: MPL-2.0

//! Sound stored in pieces whose ends may fall inside a frame.

use std::ops::Range;

use super::Run;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::Result;
use crate::source::Source;

#[derive(Clone, Default)]
pub struct FrameJoiner {
    /// The beginning of a frame. Left unread, as it may lie far ahead in a stream.
    carried: Vec<Range<u64>>,
    /// The run that follows the one just returned.
    pub pending: Option<Run>,
}

impl FrameJoiner {
    /// The first run of the next piece: the frame that it completes, if any, with the rest pending.
    pub fn add(&mut self, source: &Source, coding: Coding, spec: AudioSpec, mut piece: Range<u64>) -> Result<Run> {
        let frame_bytes = coding.bytes_for(1, spec.channels()).unwrap_or(1).max(1);
        let mut straddling = Vec::new();
        if !self.carried.is_empty() {
            let missing = frame_bytes.saturating_sub(self.carried.iter().map(|part| part.end - part.start).sum());
            let taken = missing.min(piece.end - piece.start);
            self.carried.extend((taken > 0).then(|| piece.start..piece.start + taken));
            piece.start += taken;
            if taken == missing {
                for part in self.carried.drain(..) {
                    straddling.extend_from_slice(&source.read(part.start, (part.end - part.start) as usize)?);
                }
            }
        }

        let spare = (piece.end - piece.start) % frame_bytes;
        if spare > 0 && piece.end != Run::TO_END {
            self.carried.push(piece.end - spare..piece.end);
        }
        let run = Run::new(source, coding.clone(), spec, piece, None)?;
        if straddling.is_empty() {
            return Ok(run);
        }
        self.pending = Some(run);
        Run::new(&Source::from_bytes(straddling), coding, spec, 0..Run::TO_END, None)
    }

    /// The first byte that is still needed, given that the next piece lies at `next`.
    pub fn offset(&self, next: u64) -> u64 {
        self.carried.iter().map(|part| part.start).chain(self.pending.as_ref().map(Run::offset)).fold(next, u64::min)
    }
}
