// SPDX-License-Identifier: MPL-2.0

//! Cryo Interactive: APC sounds, the sound of HNM films, and ZIK music.

mod apc;
mod hnm;
mod zik;

pub use self::apc::CODING as APC_CODING;
use super::{Reader, decoders, wav};

static DECODERS: &[&decoders::PacketDecoder] = &[&decoders::CRYO];

pub static APC_READER: Reader = Reader {
    formats: &[&apc::FORMAT],
    decoders: DECODERS,
    ..Reader::new("apcdemux", "Cryo APC demuxer", "Plays Cryo Interactive APC sounds")
};

pub static HNM_READER: Reader = Reader {
    formats: &[&hnm::FORMAT],
    decoders: DECODERS,
    ..Reader::new("hnmdemux", "Cryo HNM demuxer", "Plays the sound of Cryo Interactive HNM4, UBB2 and HNM6 films")
};

// One of China's ZIK files is a WAV.
pub static ZIK_READER: Reader = Reader {
    formats: &[&wav::FORMAT, &zik::FORMAT],
    fallback: Some(&zik::FORMAT),
    ..Reader::new("zikdemux", "Cryo ZIK demuxer", "Plays the ZIK music of China: The Forbidden City")
};
