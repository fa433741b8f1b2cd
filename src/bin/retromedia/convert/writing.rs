// SPDX-License-Identifier: MPL-2.0

//! Writes the output of one job.

use anyhow::Result;
use retromedia_core::playback::{Chapter, Contents, Player};
use retromedia_core::source::Source;

use super::plan::{Job, Wishes, Work};
use super::sound::{self, Repetition, Samples};
use super::tags::Tags;
use super::video;
use crate::batch::output::{self, Output};
use crate::batch::progress::Share;
use crate::batch::summary::Outcome;
use crate::inputs::Input;

impl Work {
    /// As the JSON has it.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Sound { .. } | Self::LoopedSections(_) | Self::CopySound(_) => "sound",
            Self::Song(_) => "song",
            Self::Video(_) => "video",
            Self::CopyFile(_) => "copy",
        }
    }

    /// If all goes well.
    pub fn outcome(&self) -> Outcome {
        match self {
            Self::Sound { .. } | Self::LoopedSections(_) | Self::CopySound(_) => Outcome::WroteSound,
            Self::Song(_) => Outcome::WroteSong,
            Self::Video(_) => Outcome::WroteVideo,
            Self::CopyFile(_) => Outcome::Copied,
        }
    }
}

impl Job {
    /// `source` reads the input, and takes the warnings.
    pub fn write(
        self,
        input: &Input,
        source: &Source,
        wishes: Wishes,
        output: &Output,
        share: &mut Share,
    ) -> Result<()> {
        let tags = |contents: &Contents| Tags::new(input, &contents.metadata, self.member.is_some());
        let write_repeated = |chapters: &[Chapter], loop_start, tags, share: &mut Share| {
            let Repetition { loops, fade_seconds } = wishes.repetition.unwrap_or_default();
            let player = Player::repeating(source, chapters, loop_start, loops.into());
            sound::write_repeated(player, fade_seconds, wishes.target, tags, output, share)
        };
        let (samples, title) = match self.work {
            Work::Video(player) => {
                let tags = tags(&player.contents());
                return video::write(*player, wishes.video, &tags, output, share);
            }
            Work::Song(file) | Work::CopySound(file) | Work::CopyFile(file) => {
                return output.write(|writer| output::copy(&file, writer));
            }
            Work::LoopedSections(contents) => {
                let loop_start = contents.looped.as_ref().map(|looped| looped.start.time);
                (write_repeated(&contents.chapters, loop_start, tags(&contents), share)?, contents.chapters[0].title())
            }
            Work::Sound { contents, index } => {
                let chapter = &contents.chapters[index];
                let tags = tags(&contents).of_sound(&contents, chapter);
                let samples = if wishes.repeats(&chapter.sound) {
                    write_repeated(std::slice::from_ref(chapter), None, tags, share)?
                } else {
                    sound::write(
                        Player::of_chapter(source, &contents.chapters, index)?,
                        wishes.target,
                        tags,
                        output,
                        share,
                    )?
                };
                (samples, chapter.title())
            }
        };
        if samples == Samples::Resampled {
            source.warn(format!("Sound {title} changes its format midway, and is converted to its first"));
        }
        Ok(())
    }
}
