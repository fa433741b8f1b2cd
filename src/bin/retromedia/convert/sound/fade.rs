// SPDX-License-Identifier: MPL-2.0

//! Fades a sound out on its way to an encoder.

use anyhow::Result;
use retromedia_core::codecs::audio::AudioSpec;

use super::target::Encoder;

pub struct Fade<'a> {
    encoder: Box<dyn Encoder + 'a>,
    channels: usize,
    frames_left: u64,
    fading_frames: u64,
}

impl<'a> Fade<'a> {
    /// In a straight line, over the last `seconds` of `frames`.
    pub fn new(encoder: Box<dyn Encoder + 'a>, spec: AudioSpec, frames: u64, seconds: f64) -> Self {
        let fading_frames = frames.min((seconds * f64::from(spec.rate)).round() as u64);
        Self { encoder, channels: spec.channels(), frames_left: frames, fading_frames }
    }
}

impl Encoder for Fade<'_> {
    fn write(&mut self, mut samples: Vec<i16>) -> Result<()> {
        for frame in samples.chunks_mut(self.channels) {
            self.frames_left = self.frames_left.saturating_sub(1);
            if self.frames_left < self.fading_frames {
                let gain = self.frames_left as f64 / self.fading_frames as f64;
                for sample in frame {
                    *sample = (f64::from(*sample) * gain).round() as i16;
                }
            }
        }
        self.encoder.write(samples)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.encoder.finish()
    }
}
