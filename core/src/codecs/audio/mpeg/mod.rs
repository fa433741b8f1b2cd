// SPDX-License-Identifier: MPL-2.0

//! MPEG audio of layers 2 and 3, by way of Symphonia.

pub(crate) mod ea_layer3;

use serde::{Deserialize, Serialize};
use symphonia_bundle_mp3::MpaDecoder;
use symphonia_core::codecs::audio::well_known::{CODEC_ID_MP2, CODEC_ID_MP3};
use symphonia_core::codecs::audio::{AudioCodecParameters, AudioDecoderOptions};

use super::guard::guarded;
use super::symphonia;

pub(crate) const GRANULE_SAMPLES: u64 = 576;
const MPEG_1: u8 = 3;
const MONO: u8 = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Variant {
    Layer2,
    Layer3,
    EaLayer3,
}

impl Variant {
    pub fn name(self) -> &'static str {
        match self {
            Self::Layer2 => "MPEG layer 2",
            Self::Layer3 => "MPEG layer 3",
            Self::EaLayer3 => "EALayer3",
        }
    }
}

/// What stays the same throughout a stream.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub variant: Variant,
    version: u8,
    rate_index: u8,
    pub channels: usize,
}

impl Shape {
    fn new(variant: Variant, version: u8, rate_index: u8, mode: u8) -> Option<Self> {
        (version != 1 && rate_index != 3).then_some(Self {
            variant,
            version,
            rate_index,
            channels: if mode == MONO { 1 } else { 2 },
        })
    }

    pub fn rate(self) -> usize {
        [44100, 48000, 32000][usize::from(self.rate_index)] / [4, 0, 2, 1][usize::from(self.version)]
    }

    /// Of layer 3.
    pub(crate) fn side_information_bytes(self) -> usize {
        match (self.version == MPEG_1, self.channels) {
            (true, 2) => 32,
            (false, 1) => 9,
            _ => 17,
        }
    }

    /// In a standard frame.
    pub(crate) fn granules(self) -> usize {
        if self.version == MPEG_1 || self.variant == Variant::Layer2 { 2 } else { 1 }
    }

    fn frame_bytes(self, bitrate_index: u8, is_padded: bool) -> usize {
        let kilobits = match (self.version, self.variant) {
            (MPEG_1, Variant::Layer2) => [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
            (MPEG_1, _) => [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
            _ => [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
        };
        self.granules() * GRANULE_SAMPLES as usize / 8 * 1000 * kilobits[usize::from(bitrate_index) - 1] / self.rate()
            + usize::from(is_padded)
    }
}

/// The shape and the length of the standard frame that `bytes` begin.
pub(crate) fn parse_header(bytes: &[u8]) -> Option<(Shape, usize)> {
    let &[0xFF, second @ 0xE0..=0xFF, third @ 0x10..=0xEF, fourth, ..] = bytes else { return None };
    let variant = match second >> 1 & 3 {
        2 => Variant::Layer2,
        1 => Variant::Layer3,
        _ => return None,
    };
    let shape = Shape::new(variant, second >> 3 & 3, third >> 2 & 3, fourth >> 6)?;
    Some((shape, shape.frame_bytes(third >> 4, third & 2 != 0)))
}

/// Of standard frames. An error is the reason in words.
pub struct Decoder(MpaDecoder);

impl Decoder {
    pub fn new(variant: Variant) -> Result<Self, String> {
        let mut parameters = AudioCodecParameters::new();
        parameters.for_codec(if variant == Variant::Layer2 { CODEC_ID_MP2 } else { CODEC_ID_MP3 });
        guarded(|| MpaDecoder::try_new(&parameters, &AudioDecoderOptions::default())).map(Self)
    }

    pub fn decode(&mut self, frame: &[u8], out: &mut Vec<i16>) -> Result<(), String> {
        symphonia::decode(&mut self.0, frame, out)
    }
}
