// SPDX-License-Identifier: MPL-2.0

//! What the song formats share: their element, and the sound that a song becomes.

mod rendition;
pub mod standard;
pub mod versions;

use bytes::Bytes;

pub use self::rendition::{sole_song, song_of};
use super::{hmi, id, miles, mythos, sierra};
use crate::error::Result;
use crate::limits;
use crate::media::{Property, Reader};
use crate::source::Source;

pub static READER: Reader = Reader {
    formats: &[
        &miles::XMI,
        &hmi::HMP,
        &hmi::HMI,
        &id::mus::FORMAT,
        &mythos::songs::FORMAT,
        &sierra::sound::MAP,
        &sierra::sound::LOOSE,
    ],
    properties: &[Property::Entry, Property::SoundFont, Property::Device],
    synthesizes: true,
    ..Reader::new(
        "gamemididec",
        "Game MIDI player",
        "Plays XMI, HMP, HMI and DMX MUS songs, and those of X-COM and Sierra, through a SoundFont",
    )
};

/// A song's `length` bytes at `offset`, or with a warning as many as there are.
pub fn read_song(source: &Source, offset: u64, length: u64) -> Result<Bytes> {
    let present = length.min(source.collect()?.saturating_sub(offset));
    limits::SONG_BYTES.check(present)?;
    if present < length {
        source.warn(source.truncated("a song", offset + present));
    }
    source.read(offset, present as usize)
}
