// SPDX-License-Identifier: MPL-2.0

//! The formats by maker, and the tables that turn them into elements.

mod autodesk;
mod bohemia;
mod build_engine;
mod bullfrog;
mod creative;
mod cryo;
pub mod detect;
mod disc;
pub mod ea;
mod funcom;
mod gravis;
mod harvester;
mod hmi;
mod id;
mod interplay;
mod lucasarts;
pub mod microsoft;
mod midi;
mod miles;
mod mpeg;
mod mythos;
mod packers;
mod plain_directory;
pub mod protracker;
mod rad;
mod sierra;
pub mod westwood;
mod xiph;

use once_cell::sync::Lazy;

use crate::media::{Format, PacketDecoder, Property, Reader, VideoFormat, Writer};

/// Every file-reading element: its GObject type and its description.
#[macro_export]
macro_rules! for_each_reader {
    ($action:ident) => {
        $action! {
            EaAsfDemux => ea::STREAM_READER,
            EaBnkDemux => ea::BANK_READER,
            WwAudDemux => westwood::aud::READER,
            SolDemux => sierra::sol::READER,
            VmdDemux => sierra::vmd::READER,
            VocDemux => creative::voc::READER,
            ApcDemux => cryo::APC_READER,
            HnmDemux => cryo::HNM_READER,
            ZikDemux => cryo::ZIK_READER,
            IssDemux => funcom::iss::READER,
            CmpDemux => harvester::cmp::READER,
            WssDemux => bohemia::wss::READER,
            DescentDemux => interplay::descent::READER,
            MveDemux => interplay::mve::READER,
            PatDemux => gravis::pat::READER,
            WwVqaDemux => westwood::vqa::READER,
            FstDemux => harvester::fst::READER,
            SmkDemux => rad::smacker::READER,
            BinkDemux => rad::bink::READER,
            FliDec => autodesk::flic::READER,
            ModDec => protracker::READER,
            GameMidiDec => midi::READER,
            GameArchiveDemux => ARCHIVE_READER,
            AcmDemux => interplay::acm::READER,
            RobotDemux => sierra::robot::READER,
            SeqDemux => sierra::seq::READER,
            WsaDemux => westwood::wsa::READER,
        }
    };
}

/// Every packet decoder: its GObject type and its description.
#[macro_export]
macro_rules! for_each_decoder {
    ($action:ident) => {
        $action! {
            EaAdpcmDec => ea::ADPCM_DECODER,
            EaImaDec => ea::IMA_DECODER,
            WwImaDec => westwood::IMA_DECODER,
            WsAdpcmDec => westwood::WS_DECODER,
            SolAdpcmDec => sierra::sol::DECODER,
            ApcImaDec => cryo::DECODER,
            IssImaDec => funcom::iss::DECODER,
            CmpImaDec => harvester::cmp::DECODER,
        }
    };
}

/// Every file-writing element: its GObject type and its description.
#[macro_export]
macro_rules! for_each_writer {
    ($action:ident) => {
        $action! {
            WwAudEnc => westwood::aud_writer::WRITER,
            VocEnc => creative::voc::writer::WRITER,
            WssEnc => bohemia::wss_writer::WRITER,
            EaAsfEnc => ea::writer::WRITER,
        }
    };
}

/// One element reads the archives of all makers.
pub static ARCHIVE_READER: Reader = Reader {
    formats: &[
        &ea::big::BIG,
        &ea::big::COMPACT,
        &cryo::bf::BF,
        &cryo::big::BIG,
        &cryo::dat::DAT,
        &harvester::dat::DAT,
        &interplay::hog::HOG,
        &interplay::mvl::MVL,
        &bohemia::pbo::PBO,
        &westwood::bag::IDX,
        &westwood::bag::BAG,
        &id::wad::FORMAT,
        &id::pak::FORMAT,
        &build_engine::GRP,
        &lucasarts::GOB,
        &lucasarts::LFD,
        &ea::far::FORMAT,
        &packers::zip::FORMAT,
        &packers::arj::FORMAT,
        // Before all that they may begin with.
        &interplay::fallout2::FORMAT,
        &bullfrog::JOINED,
        &microsoft::series::FORMAT,
        &xiph::vorbis::FORMAT,
        &xiph::flac::FORMAT,
        &mpeg::mp3::FORMAT,
        &midi::standard::FORMAT,
        // Before the image, as which it may begin.
        &disc::nero::FORMAT,
        &disc::iso9660::IMAGE,
        &disc::cue::FORMAT,
        &disc::clonecd::FORMAT,
        &disc::alcohol::FORMAT,
        &funcom::xarc::XARC,
        &westwood::mix::MIX,
        &westwood::pak::PAK,
        &westwood::pak::TLK,
        &cryo::hsq::FORMAT,
        &interplay::fallout1::FORMAT,
        &mythos::sounds::FORMAT,
        &bullfrog::TAB,
        &bullfrog::DAT,
        &packers::rnc::FORMAT,
        &packers::zip::SELF_UNPACKING,
    ],
    fallback: Some(&detect::search::ANY_FILE),
    properties: &[Property::Entry, Property::NamesLocation, Property::SoundFont],
    video_formats: VideoFormat::ALL,
    ..Reader::new(
        "gamearchivedemux",
        "Game archive demuxer",
        "Plays the sounds, songs and videos in game archives, or searches any file for them",
    )
};

macro_rules! list_readers {
    ($($name:ident => $reader:path,)*) => {
        pub static READERS: &[&Reader] = &[$(&$reader),*];

        /// The readers under the names of their types.
        #[allow(non_upper_case_globals)]
        pub mod reader_of {
            use super::*;
            $(pub static $name: &Reader = &$reader;)*
        }
    };
}
for_each_reader!(list_readers);

macro_rules! list_decoders {
    ($($name:ident => $decoder:path,)*) => {
        pub static DECODERS: &[&PacketDecoder] = &[$(&$decoder),*];

        /// The decoders under the names of their types.
        #[allow(non_upper_case_globals)]
        pub mod decoder_of {
            use super::*;
            $(pub static $name: &PacketDecoder = &$decoder;)*
        }
    };
}
for_each_decoder!(list_decoders);

macro_rules! list_writers {
    ($($name:ident => $writer:path,)*) => {
        pub static WRITERS: &[&Writer] = &[$(&$writer),*];

        /// The writers under the names of their types.
        #[allow(non_upper_case_globals)]
        pub mod writer_of {
            use super::*;
            $(pub static $name: &Writer = &$writer;)*
        }
    };
}
for_each_writer!(list_writers);

/// Every format that some element reads. The common ones come last, since a game's file may begin with one.
pub fn all() -> &'static [&'static Format] {
    static ALL: Lazy<Vec<&Format>> = Lazy::new(|| {
        let mut all: Vec<_> = READERS.iter().flat_map(|reader| reader.formats).copied().collect();
        all.sort_by_key(|format| format.is_common);
        all
    });
    &ALL
}
