// SPDX-License-Identifier: MPL-2.0

//! What all of EA's header families come down to.

use std::ops::Range;

use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding, ima};
use crate::fields::Endian;

pub const IMA: Coding = Coding::Ima(ima::Variant::HIGH_FIRST);

#[derive(Debug, Clone)]
pub struct Header {
    pub coding: Coding,
    pub spec: AudioSpec,
    /// Each channel has its own bytes.
    pub planar: bool,
    /// Of the fields inside data blocks.
    pub endian: Endian,
    pub version: u32,
    /// On the 3DS, each channel of a block begins with its history.
    pub stores_history: bool,
    pub frames: Option<u64>,
    pub looped: Option<Range<u64>>,
    /// Of the video that it belongs to.
    pub pictures_per_second: Option<u32>,
    /// In banks and single sounds: where each channel's data is, or only the first one's.
    pub data_offsets: Vec<u64>,
    /// Where the loop begins in each channel's data.
    pub loop_offsets: Vec<u64>,
}

impl Header {
    pub fn new(coding: Coding, spec: AudioSpec, endian: Endian) -> Self {
        let planar = coding == Coding::PsAdpcm;
        Self {
            coding,
            spec,
            planar,
            endian,
            version: 0,
            stores_history: false,
            frames: None,
            looped: None,
            pictures_per_second: None,
            data_offsets: Vec::new(),
            loop_offsets: Vec::new(),
        }
    }

    pub fn planes(&self) -> usize {
        if self.planar { self.spec.channels() } else { 1 }
    }

    /// The least room that all the sound takes, if its coding tells.
    pub fn coded_bytes(&self, frames: u64) -> Option<u64> {
        Some(self.coding.least_bytes_for(frames, self.spec.channels() / self.planes())? * self.planes() as u64)
    }
}

/// EA's PCM is signed at either width.
pub fn signed_pcm(sixteen_bits: bool, endian: Endian) -> Coding {
    Coding::Pcm(match (sixteen_bits, endian) {
        (false, _) => Pcm::S8,
        (true, Endian::Little) => Pcm::S16Le,
        (true, Endian::Big) => Pcm::S16Be,
    })
}
