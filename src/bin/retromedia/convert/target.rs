// SPDX-License-Identifier: MPL-2.0

//! The formats that sounds are converted to.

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
            Self::Flac => &["audioconvert", "flacenc"],
            Self::Ogg => &["audioconvert", "vorbisenc", "oggmux"],
        }
    }
}
