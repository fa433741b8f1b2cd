// SPDX-License-Identifier: MPL-2.0

//! The sound codings, and how much room each takes.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::dpcm::Dpcm;
use super::pcm::Pcm;
use super::{Nibbles, creative, ea_xa, ima, microtalk, mpeg, nintendo, ps_adpcm, wav_adpcm, xbox_ima};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Coding {
    Silence,
    Pcm(Pcm),
    Ima(ima::Variant),
    EaXa {
        revised: bool,
    },
    PsAdpcm,
    MicroTalk {
        revised: bool,
    },
    WsAdpcm,
    Dpcm(Dpcm),
    Creative(creative::Variant),
    WavAdpcm(wav_adpcm::Variant),
    /// In blocks that open with their first frame.
    BlockDpcm(Dpcm),
    GameCube(Weights),
    N64(Weights),
    XboxIma,
    /// Its decoder's state cannot be copied, so a format decodes such runs itself, and none becomes a packet.
    Mpeg(mpeg::Variant),
}

/// A table for each channel.
pub type Weights = Arc<[Vec<i16>]>;

impl Coding {
    /// The largest of [`Coding::granule`].
    pub(crate) const GRANULE: u64 = 84;

    /// A multiple of this many frames ends on a boundary, if the coding is divisible.
    pub fn granule(&self) -> u64 {
        if matches!(self, Self::N64(_) | Self::XboxIma) { 64 } else { Self::GRANULE }
    }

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
            Self::Dpcm(dpcm) | Self::BlockDpcm(dpcm) => dpcm.name(),
            Self::Creative(variant) => variant.name(),
            Self::WavAdpcm(variant) => variant.name(),
            Self::GameCube(_) => "GameCube ADPCM",
            Self::N64(_) => "Nintendo 64 ADPCM",
            Self::XboxIma => "Xbox IMA ADPCM",
            Self::Mpeg(variant) => variant.name(),
        }
    }

    pub(crate) fn is_ima(&self) -> bool {
        matches!(self, Self::Ima(_) | Self::XboxIma)
    }

    /// Whether decoding neither needs nor changes what came before.
    pub fn is_stateless(&self) -> bool {
        matches!(
            self,
            Self::Silence | Self::Pcm(_) | Self::XboxIma | Self::WsAdpcm | Self::WavAdpcm(_) | Self::BlockDpcm(_)
        )
    }

    /// Whether a block can be decoded in parts.
    pub(crate) fn is_divisible(&self) -> bool {
        !matches!(self, Self::MicroTalk { .. } | Self::WsAdpcm | Self::WavAdpcm(_) | Self::BlockDpcm(_))
    }

    /// Whether zero bytes stand for a level far from silence, so that no sound ends in them.
    pub(crate) fn zeros_are_loud(&self) -> bool {
        matches!(self, Self::Pcm(Pcm::U8 | Pcm::U16Le | Pcm::ALaw | Pcm::MuLaw) | Self::Dpcm(Dpcm::WssNibble))
    }

    /// How many channels can share one run of bytes.
    pub(crate) fn most_interleaved(&self) -> usize {
        match self {
            Self::Silence | Self::Pcm(_) | Self::WavAdpcm(_) | Self::BlockDpcm(_) => usize::MAX,
            Self::Ima(_) | Self::Dpcm(_) | Self::EaXa { revised: false } | Self::Mpeg(_) => 2,
            Self::Creative(creative::Variant::Wide) => 2,
            _ => 1,
        }
    }

    /// The smallest whole number of bytes and the frames in them; `None` if that varies.
    pub(crate) fn unit(&self, channels: usize) -> Option<(u64, u64)> {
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
            Self::GameCube(_) => (nintendo::GAMECUBE_FRAME_BYTES as u64, nintendo::GAMECUBE_FRAME_SAMPLES as u64),
            Self::N64(_) => (nintendo::N64_FRAME_BYTES as u64, nintendo::N64_FRAME_SAMPLES as u64),
            Self::XboxIma => (xbox_ima::FRAME_BYTES as u64, xbox_ima::FRAME_SAMPLES as u64),
            Self::Mpeg(_) => return None,
            Self::EaXa { revised: true }
            | Self::MicroTalk { .. }
            | Self::WsAdpcm
            | Self::WavAdpcm(_)
            | Self::BlockDpcm(_) => return None,
        })
    }

    /// The room that `frames` take, if that is fixed.
    pub(crate) fn bytes_for(&self, frames: u64, channels: usize) -> Option<u64> {
        let (unit_bytes, unit_frames) = self.unit(channels)?;
        Some(frames.div_ceil(unit_frames).saturating_mul(unit_bytes))
    }

    /// The frames that `bytes` hold, if that is fixed.
    pub(crate) fn frames_in(&self, bytes: u64, channels: usize) -> Option<u64> {
        let (unit_bytes, unit_frames) = self.unit(channels)?;
        let whole = bytes.checked_div(unit_bytes)?.saturating_mul(unit_frames);
        let partial = match self {
            Self::EaXa { .. } => ea_xa::frames_in_part(bytes % unit_bytes, channels as u64),
            Self::GameCube(_) | Self::N64(_) => 2 * (bytes % unit_bytes).saturating_sub(1),
            Self::XboxIma => (bytes % unit_bytes).checked_sub(xbox_ima::HEADER as u64).map_or(0, |codes| 1 + 2 * codes),
            _ => 0,
        };
        Some(whole.saturating_add(partial))
    }

    /// As [`Coding::unit`], but counting revised EA-XA as if it had no plain frames.
    pub(crate) fn densest_unit(&self, channels: usize) -> Option<(u64, u64)> {
        self.densest().unit(channels)
    }

    pub(crate) fn least_bytes_for(&self, frames: u64, channels: usize) -> Option<u64> {
        self.densest().bytes_for(frames, channels)
    }

    pub(crate) fn most_bytes_for(&self, frames: u64, channels: usize) -> u64 {
        self.bytes_for(frames, channels).unwrap_or_else(|| match self {
            Self::EaXa { .. } => frames.div_ceil(ea_xa::FRAME_SAMPLES as u64) * ea_xa::PLAIN_FRAME_BYTES as u64,
            Self::Mpeg(_) => 3 * frames + 8192,
            // No coding takes more than this, whatever size its block claims.
            _ => 8 * frames + 4096,
        })
    }

    pub(crate) fn most_frames_in(&self, bytes: u64, channels: usize) -> u64 {
        match self {
            Self::MicroTalk { .. } => microtalk::most_samples_in(bytes),
            _ => self.densest().frames_in(bytes, channels).unwrap_or(u64::MAX),
        }
    }

    /// How many of the `wanted` frames of a divisible coding are in `data`, and the bytes that they take.
    pub fn measure(&self, data: &[u8], wanted: u64, channels: usize) -> (u64, usize) {
        if *self == (Self::EaXa { revised: true }) {
            let (present, used) = ea_xa::measure_revised(data, wanted as usize);
            return (present as u64, used);
        }
        (self.frames_in(data.len() as u64, channels).unwrap_or(wanted), data.len())
    }

    fn densest(&self) -> &Self {
        if let Self::EaXa { .. } = self { &Self::EaXa { revised: false } } else { self }
    }
}
