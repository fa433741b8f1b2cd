// SPDX-License-Identifier: MPL-2.0

//! RAD Game Tools' Smacker and Bink. Both are a table of frames, each with pieces of sound and a picture.

pub mod bink;
mod frames;
pub mod smacker;
mod sound;

use self::frames::Table;
use self::sound::Track;
use crate::error::{Error, Result};
use crate::media::{Media, Video};

/// Without `video`, the file is a sound.
fn assemble(table: &Table, tracks: Vec<Track>, video: Option<Result<Video>>) -> Result<Media> {
    let mut media = Media::of_sounds(sound::sounds(table, tracks)?);
    media.metadata.has_tracks = true;
    match video {
        Some(video) => media.with_video(&table.source, video.map(|video| Video { end: Some(table.end()), ..video })),
        None if media.sounds.is_empty() => Err(Error::empty("the file has neither video nor sound")),
        None => Ok(media),
    }
}
