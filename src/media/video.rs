// SPDX-License-Identifier: MPL-2.0

//! The pictures of a file, and the way through them.

use dyn_clone::DynClone;

use crate::codecs::video::picture::Picture;
use crate::error::{Error, Result};
use crate::time::Time;

/// A position among the pictures of a film. A clone is a snapshot.
pub trait Frames: DynClone + Send + Sync {
    /// Paints the next frame; false if there is none.
    fn advance(&mut self) -> Result<bool>;

    fn picture(&self) -> &Picture;

    /// The first byte that it may still read.
    fn offset(&self) -> u64;

    /// Roughly the memory that a clone holds.
    fn memory_size(&self) -> usize;
}
dyn_clone::clone_trait_object!(Frames);

#[derive(Debug, Clone, Copy)]
pub struct VideoSpec {
    pub codec: &'static str,
    pub width: u32,
    pub height: u32,
    /// This many frames in that many seconds.
    pub frame_rate: (u32, u32),
    pub pixel_aspect: (u32, u32),
    pub count: u64,
}

impl VideoSpec {
    pub fn period(self) -> Time {
        Time::period(self.frame_rate.0, self.frame_rate.1)
    }

    pub fn duration(self) -> Time {
        self.period() * self.count
    }
}

pub struct Video {
    pub spec: VideoSpec,
    /// After its last frame, `frames` goes on with a second pass, which every repeat uses.
    pub has_second_pass: bool,
    pub frames: Box<dyn Frames>,
}

impl Video {
    pub fn new(codec: &'static str, frames: impl Frames + 'static, frame_rate: (u32, u32), count: u64) -> Result<Self> {
        if count == 0 {
            return Err(Error::empty("the film has no frames"));
        }
        let picture = frames.picture();
        let (width, height) = (picture.width() as u32, picture.height() as u32);
        let spec = VideoSpec { codec, width, height, frame_rate, pixel_aspect: (1, 1), count };
        Ok(Self { spec, has_second_pass: false, frames: Box::new(frames) })
    }
}
