// SPDX-License-Identifier: MPL-2.0

//! Vorbis packets, by way of Symphonia.

use symphonia_codec_vorbis::VorbisDecoder;
use symphonia_core::codecs::audio::well_known::CODEC_ID_VORBIS;
use symphonia_core::codecs::audio::{AudioCodecParameters, AudioDecoderOptions};

use super::symphonia::guarded;
use crate::codecs::audio::symphonia;
use crate::fields::Fields;

/// Real streams have a few hundred thousand.
const MOST_CODEBOOK_VALUES: u64 = 8 << 20;

/// For three channels and more: where Symphonia puts each stored channel.
const PLANES: [&[usize]; 6] = [
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 4, 5, 3],
    &[0, 2, 1, 5, 6, 4, 3],
    &[0, 2, 1, 6, 7, 4, 5, 3],
];

pub struct Decoder(VorbisDecoder);

impl Decoder {
    /// From the first and the third header. An error is the reason in words.
    pub fn new(identification: &[u8], setup: &[u8]) -> Result<Self, String> {
        if codebook_values(setup) > MOST_CODEBOOK_VALUES {
            return Err("its codebooks are too large".into());
        }
        let mut parameters = AudioCodecParameters::new();
        parameters.for_codec(CODEC_ID_VORBIS).with_extra_data([identification, setup].concat().into());
        guarded(|| VorbisDecoder::try_new(&parameters, &AudioDecoderOptions::default())).map(Self)
    }

    /// Appends the frames that `packet` completes. A bad packet resets the decoder.
    pub fn decode(&mut self, packet: &[u8], out: &mut Vec<i16>) -> Result<(), String> {
        let order = |channels: usize| if channels <= 2 { &[0, 1] } else { PLANES[channels.min(8) - 3] };
        symphonia::decode(&mut self.0, packet, order, out)
    }
}

/// A few bytes can declare a codebook of megabytes. This adds up whatever looks like one, at any bit.
fn codebook_values(setup: &[u8]) -> u64 {
    const SYNC: u64 = 0x56_4342;
    const MOST_DIMENSIONS: u64 = 32;
    let mut total = 0;
    for window in setup.windows(9) {
        let bits = u128::from(u64::from_le_bytes(Fields::little(window).array())) | u128::from(window[8]) << 64;
        for header in (0..8).map(|shift| (bits >> shift) as u64) {
            let (dimensions, entries) = (header >> 24 & 0xFFFF, header >> 40);
            if header & 0xFF_FFFF == SYNC && dimensions <= MOST_DIMENSIONS {
                total += dimensions * entries;
            }
        }
    }
    total
}
