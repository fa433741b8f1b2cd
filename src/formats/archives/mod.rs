// SPDX-License-Identifier: MPL-2.0

//! Archives. Each module only lists members; `members` turns any list into a timeline.

mod cryo;
mod directory;
mod ea;
mod folder;
mod funcom;
mod harvester;
mod hog;
mod members;
mod mix;
mod mix_index;
mod mix_key;
mod mix_probe;
mod pak;
mod search;
mod unpacked;

pub use self::unpacked::Workspace;
use super::{Property, Reader};

pub static READER: Reader = Reader {
    formats: &[
        &ea::BIG,
        &ea::COMPACT,
        &cryo::BF,
        &cryo::BIG,
        &harvester::DAT,
        &hog::HOG,
        &funcom::XARC,
        &mix::MIX,
        &pak::PAK,
        &pak::TLK,
    ],
    fallback: Some(&search::ANY_FILE),
    properties: &[Property::Entry],
    has_pictures: true,
    ..Reader::new(
        "gamearchivedemux",
        "Game archive demuxer",
        "Plays the sounds and films in game archives, or searches any file for them",
    )
};
