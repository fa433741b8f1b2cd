// SPDX-License-Identifier: MPL-2.0

//! The formats that videos are converted to.

mod cues;
mod encoders;
mod gif;
mod muxed;
mod png;
mod shape;
mod stills;
mod track;

use std::num::NonZeroUsize;

use anyhow::{Result, ensure};
use retromedia_core::playback::Player;

use self::encoders::Container;
pub use self::png::write as write_frames;
use super::tags::Tags;
use crate::batch::output::Output;
use crate::batch::progress::Share;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum VideoTarget {
    Mkv,
    Mp4,
    Webm,
    Gif,
    Png,
    None,
}

#[derive(Clone, Copy)]
pub struct VideoWishes {
    pub target: VideoTarget,
    pub scale: Option<u32>,
    pub has_square_pixels: bool,
    pub jobs: Option<NonZeroUsize>,
}

impl VideoWishes {
    fn check_scale(self, player: &Player) -> Result<()> {
        const LONGEST_SIDE: u32 = 8192;
        let side = player.contents().video.map_or(0, |spec| spec.width.max(spec.height)) * self.scale.unwrap_or(1);
        ensure!(side <= LONGEST_SIDE, "With this --scale a side has {side} pixels, and the limit is {LONGEST_SIDE}");
        Ok(())
    }
}

impl VideoTarget {
    pub fn extension(self) -> Option<&'static str> {
        match self {
            Self::Mkv => Some("mkv"),
            Self::Mp4 => Some("mp4"),
            Self::Webm => Some("webm"),
            Self::Gif => Some("gif"),
            Self::Png => Some("png"),
            Self::None => None,
        }
    }

    fn container(self) -> Option<Container> {
        match self {
            Self::Mkv => Some(Container::Matroska),
            Self::Mp4 => Some(Container::Mp4),
            Self::Webm => Some(Container::Webm),
            Self::Gif | Self::Png | Self::None => None,
        }
    }

    /// Fails once and at the start, where each video would. The default is spared that, as most games have no video.
    pub fn check_elements(self) -> Result<()> {
        self.container().filter(|_| self != Self::Mkv).map_or(Ok(()), Container::check_elements)
    }
}

/// For the targets that are one file.
pub fn write(player: Player, wishes: VideoWishes, tags: &Tags, output: &Output, share: &mut Share) -> Result<()> {
    wishes.check_scale(&player)?;
    let Some(container) = wishes.target.container() else {
        return output.write(|file| gif::write(player, wishes, file, share));
    };
    output.write_by_path(|path| {
        muxed::write(player, container, wishes, tags, path, share)?;
        if container == Container::Webm { cues::move_to_front(path) } else { Ok(()) }
    })
}
