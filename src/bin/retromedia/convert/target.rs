// SPDX-License-Identifier: MPL-2.0

//! The formats that sounds are converted to.

use anyhow::{Result, bail};

use crate::contents::Sound;

/// Leaves room for the other chunks within a size of 32 bits.
const MOST_WAV_BYTES: u64 = u32::MAX as u64 - (1 << 20);
const HIGHEST_VORBIS_RATE: u32 = 200_000;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Target {
    Wav,
    Flac,
    Ogg,
}

impl Target {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Flac => "flac",
            Self::Ogg => "ogg",
        }
    }

    pub fn encoders(self) -> &'static [&'static str] {
        match self {
            Self::Wav => &["wavenc"],
            Self::Flac => &["flacenc"],
            Self::Ogg => &["vorbisenc", "oggmux"],
        }
    }

    /// Refuses a sound that the format cannot hold.
    pub fn check(self, sound: &Sound) -> Result<()> {
        let bytes = sound.frames.saturating_mul(2 * u64::from(sound.channels));
        if self == Self::Wav && bytes > MOST_WAV_BYTES {
            bail!("A WAV file holds at most 4 GiB, and this sound has {bytes} bytes; --to flac holds it");
        }
        if self == Self::Ogg && sound.rate > HIGHEST_VORBIS_RATE {
            bail!(
                "Ogg Vorbis takes at most {HIGHEST_VORBIS_RATE} Hz, and this sound has {} Hz; --to wav and --to flac hold it",
                sound.rate
            );
        }
        Ok(())
    }
}
