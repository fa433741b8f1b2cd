// SPDX-License-Identifier: MPL-2.0

//! Westwood Studios: AUD sounds, VQA videos, and MIX, BAG, PAK and TLK archives.

pub(crate) mod aud;
pub(crate) mod aud_writer;
pub mod bag;
pub mod mix;
pub(crate) mod pak;
pub(crate) mod vqa;
pub(crate) mod wsa;

use crate::codecs::audio::{Coding, ima};
use crate::fields::Fields;
use crate::media::PacketDecoder;
use crate::media::unframed::{Layout, Unframed};

pub(crate) static IMA_DECODER: PacketDecoder =
    PacketDecoder::new("imaadpcmdec-ww", "Westwood IMA ADPCM", "audio/x-westwood-ima", Coding::is_ima)
        .also_taking(&UNFRAMED);

pub(crate) static WS_DECODER: PacketDecoder =
    PacketDecoder::new("wsadpcmdec", "Westwood WS-ADPCM", "audio/x-westwood-ws", |coding| *coding == Coding::WsAdpcm);

/// The name and the `codec_data` are libav's.
static UNFRAMED: Layout = Layout {
    media_type: "audio/x-adpcm",
    name: "westwood",
    most_channels: 2,
    begin: |description, _| {
        let vqa_version = Fields::little(description.codec_data).u16();
        let stream = Unframed::new(Coding::Ima(ima::Variant::LOW_FIRST), description.spec);
        Ok(Unframed { is_planar: vqa_version == 3 && description.spec.channels == 2, ..stream })
    },
};
