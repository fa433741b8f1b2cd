// SPDX-License-Identifier: MPL-2.0

//! The formats that sounds are converted to.

use anyhow::Result;
use retromedia_core::media::Sound;

use super::tags::Tags;
use super::{flac, ogg, wav};
use crate::batch::output::Output;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Target {
    Wav,
    Flac,
    Ogg,
}

/// Takes the interleaved samples of one sound, at one rate and with one number of channels.
pub trait Encoder {
    fn write(&mut self, samples: Vec<i16>) -> Result<()>;

    fn finish(self: Box<Self>) -> Result<()>;
}

impl Target {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Flac => "flac",
            Self::Ogg => "ogg",
        }
    }

    /// Has `feed` give the sound to this format's encoder.
    pub fn encode<T>(
        self,
        sound: &Sound,
        tags: &Tags,
        output: &Output,
        feed: impl FnOnce(Box<dyn Encoder + '_>) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Wav => {
                wav::check_size(sound.length.unwrap_or_default().frames.saturating_mul(sound.spec.channels.into()))?;
                output.write(|file| feed(Box::new(wav::WavWriter::new(sound, tags, file)?)))
            }
            Self::Flac => output.write(|file| feed(Box::new(flac::FlacWriter::new(sound.spec, tags, file)?))),
            Self::Ogg => {
                ogg::check_rate(sound.spec.rate)?;
                output.write_by_path(|path| feed(Box::new(ogg::OggWriter::new(sound.spec, tags, path)?)))
            }
        }
    }
}
