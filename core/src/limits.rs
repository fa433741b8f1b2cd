// SPDX-License-Identifier: MPL-2.0

//! What a file may ask of us. Each limit is checked before anything is allocated for it.

use crate::error::{Error, Result};

pub struct Limit {
    pub most: u64,
    unit: &'static str,
    is_local: bool,
}

impl Limit {
    /// A limit on the file as a whole.
    pub const fn new(most: u64, unit: &'static str) -> Self {
        Self { most, unit, is_local: false }
    }

    /// A limit on one sound or video, which in an archive costs only that member.
    pub const fn local(most: u64, unit: &'static str) -> Self {
        Self { most, unit, is_local: true }
    }

    pub(crate) const fn for_one_member(self) -> Self {
        Self { is_local: true, ..self }
    }

    pub fn check(&self, value: u64) -> Result<()> {
        if value > self.most {
            return Err(Error::OverLimit { unit: self.unit, limit: self.most, value, is_local: self.is_local });
        }
        Ok(())
    }
}

pub const PICTURE_SIDE: Limit = Limit::local(4096, "pixels on a side of the picture");
/// Twice the largest picture at its deepest.
pub(crate) const CODED_FRAME: Limit = Limit::local(96 << 20, "bytes in one coded picture");
pub const SAMPLE_RATE: Limit = Limit::local(384_000, "Hz for the sample rate");
pub const CHANNELS: Limit = Limit::local(8, "channels");
/// Some codings can only be decoded a whole block at a time.
pub(crate) const BLOCK_FRAMES: Limit = Limit::local(1 << 20, "sample frames in one indivisible block");
pub(crate) const NESTING: Limit = Limit::new(8, "levels of nested archives");
pub(crate) const FOLDERS: Limit = Limit::new(32, "levels of nested folders");
pub(crate) const FRAME_TABLE: Limit = Limit::local(1 << 20, "frames in a video's table");
pub const SOUNDS: Limit = Limit::new(262_144, "sounds in one file");
/// Nested directories can multiply without ever naming a sound.
pub const MEMBERS: Limit = Limit::new(1 << 20, "archive members in one file");
pub(crate) const UNPACKED_MEMBER: Limit = Limit::new(256 << 20, "bytes (256 MiB) for an unpacked member");
pub(crate) const SONG_SECONDS: Limit = Limit::local(4 * 3600, "seconds (4 hours) for one pass of a song");
/// Counted while loops and phrases unroll.
pub(crate) const SONG_MESSAGES: Limit = Limit::local(1 << 20, "messages in one song");
pub(crate) const SONG_BYTES: Limit = Limit::local(16 << 20, "bytes (16 MiB) for one song");
pub(crate) const PHRASE_DEPTH: Limit = Limit::local(8, "levels of phrases that play each other");
pub(crate) const ACM_BLOCK: Limit = Limit::local(1 << 20, "values in one block of ACM");
pub(crate) const VOLUMES: Limit = Limit::new(256, "volumes of one archive");
pub const KEPT_INPUT: Limit = Limit::new(4 << 30, "bytes (4 GiB) of input kept in push mode");
