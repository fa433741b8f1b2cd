// SPDX-License-Identifier: MPL-2.0

//! Where the frames are, and the parts of each.

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use smallvec::SmallVec;

use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::limits;
use crate::source::Source;

#[derive(Clone)]
pub enum Layout {
    /// For each frame, bit 0 for a palette and a bit for each track that has a piece.
    Smacker {
        contents: Bytes,
    },
    Bink {
        tracks: usize,
    },
}

/// A part that is absent is empty.
#[derive(Default)]
pub struct Frame {
    pub palette: Range<u64>,
    /// By track.
    pub pieces: SmallVec<[Range<u64>; 7]>,
    pub picture: Range<u64>,
}

#[derive(Clone)]
pub struct Table {
    pub source: Source,
    /// Of each frame, and then the end of the last.
    starts: Arc<[u64]>,
    /// Of the file, with what does not play.
    end: u64,
    layout: Layout,
}

impl Table {
    /// Drops the frames that the file cuts short, and those from where `starts` fall.
    pub fn new(source: &Source, mut starts: Vec<u64>, end: u64, layout: Layout) -> Result<Self> {
        let size = source.size().unwrap_or(u64::MAX);
        if let Some(bad) = starts.windows(2).position(|frame| frame[1] < frame[0] || frame[1] > size) {
            let damage = match starts[bad + 1] > size {
                true => source.truncated("the frames", size),
                false => source.malformed("an index that goes backwards", starts[bad]),
            };
            if bad == 0 {
                return Err(damage);
            }
            source.warn(damage);
            starts.truncate(bad + 1);
        }
        Ok(Self { source: source.clone(), starts: starts.into(), end, layout })
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn end(&self) -> u64 {
        self.end
    }

    pub fn start_of(&self, frame: usize) -> u64 {
        self.starts[frame.min(self.count())]
    }

    /// False if the table alone shows that the frame has nothing for the track.
    pub fn may_have_piece(&self, frame: usize, track: usize) -> bool {
        match &self.layout {
            Layout::Smacker { contents } => contents[frame] >> (1 + track) & 1 != 0,
            Layout::Bink { .. } => true,
        }
    }

    pub fn read(&self, part: &Range<u64>) -> Result<Bytes> {
        limits::CODED_FRAME.check(part.end - part.start)?;
        self.source.read_exact(part.start, (part.end - part.start) as usize, "a frame")
    }

    /// A part that overruns the frame takes the rest of it away, with a warning.
    pub fn frame(&self, index: usize) -> Result<Frame> {
        let mut frame = Frame { picture: self.starts[index]..self.starts[index + 1], ..Frame::default() };
        if self.source.is_streaming() && !frame.picture.is_empty() {
            // A cut frame is dropped whole, also where the file's size is not known.
            limits::CODED_FRAME.check(frame.picture.end - frame.picture.start)?;
            self.source.read_exact(frame.picture.end - 1, 1, "a frame")?;
        }
        match self.split(index, &mut frame) {
            Err(damage @ Error::Malformed { .. }) => {
                self.source.warn(damage);
                frame.picture.start = frame.picture.end;
            }
            other => other?,
        }
        Ok(frame)
    }

    /// Moves the other parts off the front of the frame's `picture`.
    fn split(&self, index: usize, frame: &mut Frame) -> Result<()> {
        let rest = &mut frame.picture;
        match &self.layout {
            Layout::Smacker { contents } => {
                if contents[index] & 1 != 0 {
                    frame.palette = self.take_part(rest, 1, |words| (4 * words).checked_sub(1))?;
                }
                for track in 0..7 {
                    let is_present = self.may_have_piece(index, track);
                    frame.pieces.push(if is_present {
                        self.take_part(rest, 4, |length| length.checked_sub(4))?
                    } else {
                        0..0
                    });
                }
            }
            Layout::Bink { tracks } => {
                for _ in 0..*tracks {
                    frame.pieces.push(self.take_part(rest, 4, Some)?);
                }
            }
        }
        Ok(())
    }

    /// The part begins with a number of `width` bytes, from which `length` tells how many follow.
    fn take_part(&self, rest: &mut Range<u64>, width: usize, length: fn(u64) -> Option<u64>) -> Result<Range<u64>> {
        let (stored, start) = (self.source.read(rest.start, width)?, rest.start + width as u64);
        let number = if width == 1 { Fields::little(&stored).u8().into() } else { Fields::little(&stored).size() };
        let end = length(number).map(|length| start + length).filter(|&end| end <= rest.end);
        rest.start = end.ok_or_else(|| self.source.malformed("a part that does not fit its frame", rest.start))?;
        Ok(start..rest.start)
    }
}
