// SPDX-License-Identifier: MPL-2.0

//! Coded sound that is one unbroken run of bytes, from another plugin's demuxer or a rip without a header.

use bytes::Bytes;

use super::{Options, Run};
use crate::codecs::audio::{AudioSpec, Coding, State};
use crate::error::Result;
use crate::source::Source;

/// How a decoder's caps name such a stream.
pub struct Layout {
    pub media_type: &'static str,
    pub name: &'static str,
    pub most_channels: u8,
    pub begin: fn(&Description, &Options) -> Result<Unframed>,
}

/// What the caps say.
pub struct Description<'a> {
    pub spec: AudioSpec,
    pub depth: Option<i32>,
    pub codec_data: &'a [u8],
}

/// Tells the coding from a stream's opening bytes, where the caps leave it open.
#[derive(Clone, Copy)]
pub struct Detection {
    pub bytes: usize,
    pub coding: fn(&Source, AudioSpec) -> Result<Coding>,
}

/// Decodes such a stream. The samples do not depend on how it is cut into buffers.
#[derive(Clone)]
pub struct Unframed {
    pub coding: Coding,
    pub spec: AudioSpec,
    pub state: State,
    /// Each buffer holds its left channel and then its right.
    pub is_planar: bool,
    /// Until it has been done.
    pub detection: Option<Detection>,
    pub samples_to_mute: usize,
}

impl Unframed {
    pub fn new(coding: Coding, spec: AudioSpec) -> Self {
        Self { coding, spec, state: State::Fresh, is_planar: false, detection: None, samples_to_mute: 0 }
    }

    /// How many of the `waiting` bytes can be decoded now.
    pub fn decodable(&self, waiting: usize, is_at_end: bool) -> usize {
        if self.detection.is_some_and(|detection| waiting < detection.bytes) && !is_at_end {
            return 0;
        }
        let unit = self.coding.bytes_for(1, self.spec.channels()).unwrap_or(1);
        waiting - waiting % unit as usize
    }

    pub fn decode(&mut self, bytes: Bytes) -> Result<Vec<i16>> {
        let (data, source) = (0..bytes.len() as u64, Source::from_bytes(bytes));
        if let Some(detection) = self.detection.take() {
            self.coding = (detection.coding)(&source, self.spec)?;
        }
        let planes = Run::shares(data, if self.is_planar { 2 } else { 1 });
        let mut run = Run::from_planes(&source, self.coding.clone(), self.spec, planes, None)?;
        let mut samples = Vec::new();
        run.take(run.frames())?.decode(&mut self.state, &mut samples);

        let muted = self.samples_to_mute.min(samples.len());
        samples[..muted].fill(0);
        self.samples_to_mute -= muted;
        Ok(samples)
    }
}
