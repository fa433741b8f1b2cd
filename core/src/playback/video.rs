// SPDX-License-Identifier: MPL-2.0

//! A video's frames by their index, whether we paint them or pass them on coded.

use std::ops::Range;

use bytes::Bytes;

use super::Item;
use super::coded::CodedTrack;
use super::pictures::Pictures;
use crate::codecs::video::picture::Picture;
use crate::error::Result;
use crate::media::{Track, Video, VideoFormat, VideoSpec};
use crate::source::Source;
use crate::time::Time;

pub struct Coded {
    /// When it is shown.
    pub span: Range<Time>,
    pub bytes: Bytes,
    pub is_key: bool,
    /// It lies before the target of the seek, and only later frames need it.
    pub is_lead_in: bool,
}

enum Frames {
    Painted(Pictures),
    Coded(CodedTrack),
}

pub struct VideoTrack {
    spec: VideoSpec,
    has_second_pass: bool,
    frames: Frames,
    /// Of the last seek.
    target: u64,
}

impl VideoTrack {
    pub fn new(source: &Source, Video { spec, has_second_pass, track, .. }: Video) -> Self {
        let frames = match track {
            Track::Painted(frames) => Frames::Painted(Pictures::new(source, frames)),
            Track::Coded(frames) => Frames::Coded(CodedTrack::new(frames)),
        };
        Self { spec, has_second_pass, frames, target: 0 }
    }

    pub fn spec(&self) -> VideoSpec {
        self.spec
    }

    pub fn span(&self, index: u64) -> Range<Time> {
        self.spec.period() * index..self.spec.period() * index.saturating_add(1)
    }

    /// The earliest time at which the frame that is stored at `index` may be shown.
    pub fn earliest(&self, index: u64) -> Time {
        self.span(index.saturating_sub(u64::from(self.spec.format == VideoFormat::Mpeg2))).start
    }

    pub fn picture(&self) -> Option<&Picture> {
        match &self.frames {
            Frames::Painted(pictures) => Some(pictures.picture()),
            Frames::Coded(_) => None,
        }
    }

    pub fn offset(&self) -> u64 {
        match &self.frames {
            Frames::Painted(pictures) => pictures.offset(),
            Frames::Coded(track) => track.offset(),
        }
    }

    fn is_past_end(&self, index: u64) -> bool {
        self.spec.count.is_some_and(|count| index >= count)
    }

    fn end_at(&mut self, count: u64) {
        self.spec.count = Some(self.spec.count.map_or(count, |claimed| claimed.min(count)));
    }

    /// Gives the index to go on from, for frame `target` to be shown.
    pub fn seek(&mut self, target: u64) -> Result<u64> {
        self.target = target;
        let is_past_end = self.is_past_end(target);
        match &mut self.frames {
            Frames::Coded(track) if !is_past_end => track.seek(target).map(|()| track.index()),
            _ => Ok(target),
        }
    }

    /// Learns the count, if the header has none.
    pub fn measure(&mut self) -> Result<()> {
        if self.spec.count.is_none() {
            let index = self.seek(u64::MAX / 2)?;
            self.item(index, false, Time::ZERO)?;
        }
        Ok(())
    }

    /// The frame at `index`, later by `shift`; `None` if the video ends before it. Coded frames must be asked for in order.
    pub fn item(&mut self, index: u64, is_repeat: bool, shift: Time) -> Result<Option<Item>> {
        if self.is_past_end(index) {
            return Ok(None);
        }
        let period = self.spec.period();
        let span = |number: u64| period * number + shift..period * number.saturating_add(1) + shift;
        let count = match &mut self.frames {
            Frames::Painted(pictures) => {
                let first_pass = if is_repeat && self.has_second_pass { self.spec.count } else { None };
                match pictures.show(index.saturating_add(first_pass.unwrap_or(0)).min(u64::MAX / 2))? {
                    None => return Ok(Some(Item::Picture(span(index)))),
                    Some(count) => count,
                }
            }
            Frames::Coded(track) => match track.read()? {
                Some((frame, bytes)) => {
                    let (is_key, is_lead_in) = (frame.is_key, frame.number < self.target);
                    return Ok(Some(Item::Coded(Coded { span: span(frame.number), bytes, is_key, is_lead_in })));
                }
                None => track.index(),
            },
        };
        self.end_at(count);
        Ok(None)
    }
}
