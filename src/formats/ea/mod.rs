// SPDX-License-Identifier: MPL-2.0

//! Electronic Arts: streams, single sounds and banks, around shared header parsers.

mod bank;
mod block;
mod eacs;
mod header;
pub mod map;
mod patch;
mod payload;
mod section;
mod single;
mod speech;
mod stream;
mod tags;

use super::{Property, Reader, decoders};

static DECODERS: &[&decoders::PacketDecoder] = &[&decoders::EA_ADPCM, &decoders::EA_IMA];

// libav's name for these files is not accepted: we would take the films whose pictures it decodes.
pub static STREAM_READER: Reader = Reader {
    formats: &[&stream::FORMAT, &single::EACS, &single::KSF, &single::BARE_TAGS, &single::BARE_PATCH],
    properties: &[Property::Entry, Property::MapLocation],
    decoders: DECODERS,
    ..Reader::new(
        "eaasfdemux",
        "Electronic Arts stream demuxer",
        "Plays Electronic Arts streams, single sounds, interactive music and film soundtracks",
    )
};

pub static BANK_READER: Reader = Reader {
    formats: &[&bank::TAGGED, &bank::FIXED, &bank::CARD, &bank::EACS],
    properties: &[Property::Entry],
    decoders: DECODERS,
    ..Reader::new("eabnkdemux", "Electronic Arts bank demuxer", "Plays the sounds of Electronic Arts BNK and CRD banks")
};
