// SPDX-License-Identifier: MPL-2.0

//! The formats that sounds are converted to.

use anyhow::Result;
use retromedia_core::media::Sound;

use super::{flac, mp3, ogg, opus, wav};
use crate::batch::output::Output;
use crate::convert::tags::Tags;
use crate::pipeline;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Target {
    Wav,
    Flac,
    Ogg,
    Mp3,
    Opus,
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
            Self::Mp3 => "mp3",
            Self::Opus => "opus",
        }
    }

    /// Fails once and at the start, where each sound would.
    pub fn check_elements(self) -> Result<()> {
        let elements = match self {
            Self::Wav | Self::Flac => &[][..],
            Self::Ogg => &ogg::ELEMENTS,
            Self::Mp3 => &mp3::ELEMENTS,
            Self::Opus => &opus::ELEMENTS,
        };
        pipeline::elements(elements).map(drop)
    }

    /// Has `feed` give the sound to this format's encoder.
    pub fn encode<T>(
        self,
        sound: &Sound,
        tags: Tags,
        output: &Output,
        feed: impl FnOnce(Box<dyn Encoder + '_>) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Wav => {
                wav::check_size(sound.length.unwrap_or_default().frames.saturating_mul(sound.spec.channels.into()))?;
                output.write(|file| feed(Box::new(wav::WavWriter::new(sound, &tags, file)?)))
            }
            Self::Flac => output.write(|file| feed(Box::new(flac::FlacWriter::new(sound.spec, &tags, file)?))),
            Self::Ogg => output.write_by_path(|path| feed(Box::new(ogg::encoder(sound.spec, tags, path)?))),
            Self::Mp3 => output.write_by_path(|path| feed(Box::new(mp3::encoder(sound.spec, tags, path)?))),
            Self::Opus => output.write_by_path(|path| feed(Box::new(opus::encoder(sound.spec, tags, path)?))),
        }
    }
}
