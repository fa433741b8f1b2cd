// SPDX-License-Identifier: MPL-2.0

//! Writes the output of one job.

use anyhow::Result;
use retromedia_core::playback::Player;
use retromedia_core::source::Source;

use super::plan::Work;
use super::sound::{self, Samples};
use super::tags::Tags;
use super::{Target, video};
use crate::batch::output::{Output, Writer};
use crate::batch::progress::Share;
use crate::batch::summary::Outcome;

impl Work {
    /// As the JSON has it.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Sound { .. } | Self::CopySound(_) => "sound",
            Self::Song(_) => "song",
            Self::Video(_) => "video",
            Self::CopyFile(_) => "copy",
        }
    }

    /// If all goes well.
    pub fn outcome(&self) -> Outcome {
        match self {
            Self::Sound { .. } | Self::CopySound(_) => Outcome::WroteSound,
            Self::Song(_) => Outcome::WroteSong,
            Self::Video(_) => Outcome::WroteVideo,
            Self::CopyFile(_) => Outcome::Copied,
        }
    }

    /// `source` reads the input, and takes the warnings.
    pub fn write(self, source: &Source, target: Target, output: &Output, share: &mut Share) -> Result<()> {
        match self {
            Self::Video(player) => output.write_by_path(|path| video::write(*player, path, share)),
            Self::Song(file) | Self::CopySound(file) | Self::CopyFile(file) => {
                output.write(|writer| copy(&file, writer))
            }
            Self::Sound { contents, index } => {
                let chapter = &contents.chapters[index];
                let player = Player::of_chapter(source, &contents.chapters, index)?;
                let tags = Tags::of_sound(&contents, chapter);
                let samples =
                    target.encode(&chapter.sound, &tags, output, |encoder| sound::write(player, encoder, share))?;
                if samples == Samples::Resampled {
                    let title = chapter.title();
                    source.warn(format!("Sound {title} changes its format midway, and is converted to its first"));
                }
                Ok(())
            }
        }
    }
}

fn copy(file: &Source, writer: &mut dyn Writer) -> Result<()> {
    const PIECE: usize = 64 << 10;
    for offset in (0..file.collect()?).step_by(PIECE) {
        writer.write_all(&file.read(offset, PIECE)?)?;
    }
    Ok(())
}
