// SPDX-License-Identifier: MPL-2.0

//! The pictures of a file, and the way through them.

use std::ops::Range;

use dyn_clone::DynClone;

use crate::codecs::video::picture::{Depth, Picture};
use crate::error::{Error, Result};
use crate::source::Source;
use crate::time::Time;

/// A position among the pictures of a video. A clone is a snapshot.
pub trait Frames: DynClone + Send + Sync {
    /// Paints the next frame; false if there is none.
    fn advance(&mut self) -> Result<bool>;

    /// Passes over no more than `_within` frames unpainted, up to one that needs none before it, and says how many.
    fn skip(&mut self, _within: u64) -> Result<u64> {
        Ok(0)
    }

    fn picture(&self) -> &Picture;

    /// The first byte that it may still read.
    fn offset(&self) -> u64;

    /// Roughly the memory that a clone holds.
    fn memory_size(&self) -> usize;
}
dyn_clone::clone_trait_object!(Frames);

/// A frame for another element to decode, unread.
pub struct CodedFrame {
    pub bytes: Range<u64>,
    pub is_key: bool,
    /// Its place in the order in which frames are shown, which in MPEG is not the stored one.
    pub number: u64,
}

/// A position among coded frames. A clone is a seek point.
pub trait CodedFrames: DynClone + Send + Sync {
    fn next(&mut self) -> Result<Option<CodedFrame>>;

    fn source(&self) -> &Source;

    /// The first byte that it may still read.
    fn offset(&self) -> u64;
}

dyn_clone::clone_trait_object!(CodedFrames);

/// This many frames in that many seconds.
pub type FrameRate = (u32, u32);

/// What goes out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum VideoFormat {
    Bgrx,
    /// BT.601.
    I420,
    Vp6,
    Mpeg2,
}

impl VideoFormat {
    pub const ALL: &[Self] = &[Self::Bgrx, Self::I420, Self::Vp6, Self::Mpeg2];

    pub fn is_coded(self) -> bool {
        matches!(self, Self::Vp6 | Self::Mpeg2)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct VideoSpec {
    pub codec: &'static str,
    pub format: VideoFormat,
    pub width: u32,
    pub height: u32,
    pub frame_rate: FrameRate,
    pub pixel_aspect: (u32, u32),
    pub is_upside_down: bool,
    /// Of I420: black is 16 and white is 235.
    pub has_limited_range: bool,
    /// While streaming, what the header claims, if anything.
    pub count: Option<u64>,
}

impl VideoSpec {
    /// Of a screen of 320 x 200.
    pub const VGA_PIXEL: (u32, u32) = (5, 6);

    pub fn period(self) -> Time {
        Time::period(self.frame_rate.0, self.frame_rate.1)
    }

    pub fn duration(self) -> Option<Time> {
        Some(self.period() * self.count?)
    }
}

pub enum Track {
    Painted(Box<dyn Frames>),
    Coded(Box<dyn CodedFrames>),
}

pub struct Video {
    pub spec: VideoSpec,
    /// After its last frame, the track goes on with a second pass, which every repeat uses.
    pub has_second_pass: bool,
    /// The byte after the video, if known.
    pub end: Option<u64>,
    pub track: Track,
}

impl Video {
    pub fn new(
        codec: &'static str,
        frames: impl Frames + 'static,
        frame_rate: FrameRate,
        count: impl Into<Option<u64>>,
    ) -> Result<Self> {
        let picture = frames.picture();
        let (width, height) = (picture.width() as u32, picture.height() as u32);
        let format = if picture.depth() == Depth::Yuv420 { VideoFormat::I420 } else { VideoFormat::Bgrx };
        let spec = VideoSpec {
            codec,
            format,
            width,
            height,
            frame_rate,
            pixel_aspect: (1, 1),
            is_upside_down: false,
            has_limited_range: false,
            count: count.into(),
        };
        Self::of_track(spec, Track::Painted(Box::new(frames)))
    }

    pub(crate) fn of_track(spec: VideoSpec, track: Track) -> Result<Self> {
        if spec.count == Some(0) {
            return Err(Error::empty("the video has no frames"));
        }
        Ok(Self { spec, has_second_pass: false, end: None, track })
    }

    /// Fails if the first picture does.
    pub(crate) fn tried(self, source: &Source) -> Result<Self> {
        if let Track::Painted(frames) = &self.track {
            source.charge(frames.memory_size() as u64)?;
            if !frames.clone().advance()? {
                return Err(Error::empty("the video has no frames"));
            }
        }
        Ok(self)
    }
}
