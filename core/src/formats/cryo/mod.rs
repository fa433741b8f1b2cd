// SPDX-License-Identifier: MPL-2.0

//! Cryo Interactive: APC sounds, HNM videos, ZIK music, and BF, BIG and DAT archives.

mod apc;
pub mod bf;
pub mod big;
pub mod dat;
mod first_hnm;
mod hnm;
pub mod hsq;
mod zik;

use super::microsoft::wav;
use crate::codecs::audio::Coding;
use crate::codecs::audio::dpcm::Dpcm;
use crate::fields::Fields;
use crate::media::unframed::{Layout, Unframed};
use crate::media::{PacketDecoder, Reader, VideoFormat};

pub static APC_READER: Reader = Reader {
    formats: &[&apc::FORMAT],
    decoders: &[&DECODER],
    ..Reader::new("apcdemux", "Cryo APC demuxer", "Plays Cryo Interactive APC sounds")
};

pub static HNM_READER: Reader = Reader {
    formats: &[&hnm::FORMAT, &first_hnm::FORMAT],
    video_formats: &[VideoFormat::Bgrx],
    decoders: &[&DECODER],
    ..Reader::new("hnmdemux", "Cryo HNM demuxer", "Plays Cryo Interactive HNM, HNM4, UBB2 and HNM6 videos")
};

// One of China's ZIK files is a WAV.
pub static ZIK_READER: Reader = Reader {
    formats: &[&wav::FORMAT, &zik::FORMAT],
    fallback: Some(&zik::FORMAT),
    ..Reader::new("zikdemux", "Cryo ZIK demuxer", "Plays the ZIK music of China: The Forbidden City")
};

/// Cryo's older videos have DPCM where the later ones have APC.
pub static DECODER: PacketDecoder =
    PacketDecoder::new("imaadpcmdec-apc", "Cryo IMA ADPCM", "audio/x-cryo-ima", |coding| {
        matches!(coding, Coding::Ima(_) | Coding::Dpcm(Dpcm::Stored(_)))
    })
    .also_taking(&UNFRAMED);

/// The `codec_data`, if any, is the header's two starting predictors.
static UNFRAMED: Layout = Layout {
    media_type: "audio/x-adpcm",
    name: "apc",
    most_channels: 2,
    begin: |description, _| {
        let mut fields = Fields::little(description.codec_data);
        let state = [[fields.i32(), 0], [fields.i32(), 0]].into_iter().collect();
        Ok(Unframed { state, ..Unframed::new(apc::CODING, description.spec) })
    },
};
