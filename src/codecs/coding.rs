// SPDX-License-Identifier: MPL-2.0

//! The sound codings, and how much room each takes.

use serde::{Deserialize, Serialize};

use super::dpcm::Dpcm;
use super::pcm::Pcm;
use super::{Nibbles, creative, ea_xa, ima, ps_adpcm};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Coding {
    Silence,
    Pcm(Pcm),
    Ima(ima::Variant),
    EaXa { revised: bool },
    PsAdpcm,
    MicroTalk { revised: bool },
    WsAdpcm,
    Dpcm(Dpcm),
    Creative(creative::Variant),
}

impl Coding {
    /// A multiple of this many frames ends on a boundary in every divisible coding.
    pub const GRANULE: u64 = 84;

    pub fn name(&self) -> &'static str {
        match self {
            Self::Silence => "Silence",
            Self::Pcm(pcm) => pcm.name(),
            Self::Ima(_) => "IMA ADPCM",
            Self::EaXa { revised: false } => "EA-XA ADPCM",
            Self::EaXa { revised: true } => "EA-XA ADPCM (revised)",
            Self::PsAdpcm => "PlayStation ADPCM",
            Self::MicroTalk { .. } => "EA MicroTalk",
            Self::WsAdpcm => "Westwood WS-ADPCM",
            Self::Dpcm(dpcm) => dpcm.name(),
            Self::Creative(variant) => variant.name(),
        }
    }

    /// Whether decoding neither needs nor changes what came before.
    pub fn is_stateless(&self) -> bool {
        matches!(self, Self::Silence | Self::Pcm(_) | Self::WsAdpcm)
    }

    /// Whether a block can be decoded in parts.
    pub fn is_divisible(&self) -> bool {
        !matches!(self, Self::MicroTalk { .. } | Self::WsAdpcm)
    }

    /// How many channels can share one run of bytes.
    pub fn most_interleaved(&self) -> usize {
        match self {
            Self::Silence | Self::Pcm(_) => usize::MAX,
            Self::Ima(_) | Self::Dpcm(_) | Self::EaXa { revised: false } => 2,
            Self::Creative(creative::Variant::Wide) => 2,
            _ => 1,
        }
    }

    /// The smallest whole number of bytes and the frames in them; `None` if that varies.
    pub fn unit(&self, channels: usize) -> Option<(u64, u64)> {
        let channels = channels as u64;
        let nibbles = |order| match order {
            Nibbles::HighFirst if channels == 2 => (1, 1),
            _ => (channels, 2),
        };
        Some(match self {
            Self::Silence => (0, 1),
            Self::Pcm(pcm) => (pcm.width() * channels, 1),
            Self::Ima(variant) => nibbles(variant.nibbles),
            Self::EaXa { revised: false } => (ea_xa::FRAME_BYTES as u64 * channels, ea_xa::FRAME_SAMPLES as u64),
            Self::PsAdpcm => (ps_adpcm::FRAME_BYTES as u64, ps_adpcm::FRAME_SAMPLES as u64),
            Self::Dpcm(dpcm) => dpcm.nibbles().map_or((channels, 1), nibbles),
            Self::Creative(creative::Variant::Wide) => nibbles(Nibbles::HighFirst),
            Self::Creative(variant) => (1, variant.samples_per_byte()),
            Self::EaXa { revised: true } | Self::MicroTalk { .. } | Self::WsAdpcm => return None,
        })
    }

    /// The room that `frames` take, if that is fixed.
    pub fn bytes_for(&self, frames: u64, channels: usize) -> Option<u64> {
        let (unit_bytes, unit_frames) = self.unit(channels)?;
        Some(frames.div_ceil(unit_frames).saturating_mul(unit_bytes))
    }

    /// The frames that `bytes` hold, if that is fixed.
    pub fn frames_in(&self, bytes: u64, channels: usize) -> Option<u64> {
        let (unit_bytes, unit_frames) = self.unit(channels)?;
        let whole = bytes.checked_div(unit_bytes)?.saturating_mul(unit_frames);
        let partial = match self {
            Self::EaXa { .. } => ea_xa::frames_in_part(bytes % unit_bytes, channels as u64),
            _ => 0,
        };
        Some(whole.saturating_add(partial))
    }
}
