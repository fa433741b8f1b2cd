// SPDX-License-Identifier: MPL-2.0

//! How a song is turned into sound.

use crate::codecs::audio::AudioSpec;

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub enum Interpolation {
    None,
    Linear,
    #[default]
    Sinc,
}

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub enum AmigaModel {
    #[default]
    None,
    A500,
    A1200,
}

#[derive(Debug, Clone, Copy)]
pub struct Mixing {
    /// Always stereo.
    pub spec: AudioSpec,
    pub interpolation: Interpolation,
    /// In percent: 0 is mono, and 100 is the Amiga's hard left and right.
    pub stereo_separation: u32,
    pub amiga_model: AmigaModel,
}

impl Default for Mixing {
    fn default() -> Self {
        Self {
            spec: AudioSpec { rate: 48_000, channels: 2, float: false },
            interpolation: Interpolation::default(),
            stereo_separation: 50,
            amiga_model: AmigaModel::default(),
        }
    }
}
