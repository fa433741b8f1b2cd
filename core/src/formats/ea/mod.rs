// SPDX-License-Identifier: MPL-2.0

//! Electronic Arts: streams, videos, single sounds and banks around shared header parsers, and BIG archives.

mod abk;
mod bank;
pub(crate) mod big;
mod block;
mod eacs;
pub(crate) mod far;
mod hdr;
mod header;
pub mod map;
mod maxis;
mod mpf;
mod music;
mod patch;
mod payload;
mod section;
mod single;
mod speech;
mod stream;
mod tags;
mod video;
pub(crate) mod writer;

use crate::codecs::audio::Coding;
use crate::media::{PacketDecoder, Property, Reader, VideoFormat};

/// Of all but the banks.
const CAPS: &str = "audio/x-ea-asf";

// libav's name for these files is not accepted: we would take the sounds that we cannot decode.
pub(crate) static STREAM_READER: Reader = Reader {
    formats: &[
        &stream::FORMAT,
        &single::EACS,
        &single::KSF,
        &single::BARE_TAGS,
        &single::BARE_PATCH,
        &mpf::INDEX,
        &mpf::WRAPPED,
        &music::FORMAT,
        &hdr::INDEX,
        &hdr::SONY_DATA,
        &maxis::XA,
        &maxis::UTK,
    ],
    properties: &[Property::Entry, Property::MapLocation],
    video_formats: VideoFormat::ALL,
    decoders: &[&ADPCM_DECODER, &IMA_DECODER],
    ..Reader::new(
        "eaasfdemux",
        "Electronic Arts stream demuxer",
        "Plays Electronic Arts streams, single sounds, interactive music and videos",
    )
};

pub(crate) static BANK_READER: Reader = Reader {
    formats: &[&bank::TAGGED, &bank::FIXED, &bank::CARD, &bank::EACS, &abk::ABK, &abk::AMB, &abk::SBK],
    properties: &[Property::Entry],
    decoders: &[&ADPCM_DECODER, &IMA_DECODER],
    ..Reader::new(
        "eabnkdemux",
        "Electronic Arts bank demuxer",
        "Plays the sounds of Electronic Arts BNK, CRD and ABK banks",
    )
};

pub(crate) static ADPCM_DECODER: PacketDecoder =
    PacketDecoder::new("eaadpcmdec", "EA-XA, console ADPCM and MicroTalk", "audio/x-ea-adpcm", |coding| {
        matches!(
            coding,
            Coding::EaXa { .. } | Coding::PsAdpcm | Coding::GameCube(_) | Coding::N64(_) | Coding::MicroTalk { .. }
        )
    });

pub(crate) static IMA_DECODER: PacketDecoder =
    PacketDecoder::new("imaadpcmdec-ea", "Electronic Arts IMA ADPCM", "audio/x-ea-ima", Coding::is_ima);
