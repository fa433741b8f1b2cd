// SPDX-License-Identifier: MPL-2.0

//! Writes WSS files.

use std::ops::Range;

use super::wss::{BYTES, CAPS, NIBBLES, PCM, SIGNATURE};
use crate::codecs::audio::dpcm::Dpcm;
use crate::codecs::audio::dpcm_encoder::Encoder;
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding, channel_of};
use crate::error::Result;
use crate::limits;
use crate::media::{Encode, Property, Writer};

pub static WRITER: Writer = Writer {
    element: "wssenc",
    long_name: "Bohemia WSS encoder",
    description: "Writes the WSS sounds of Operation Flashpoint and Arma",
    caps: CAPS,
    extension: "wss",
    most_rate: limits::SAMPLE_RATE.most as u32,
    codecs: &[
        ("none", Coding::Pcm(Pcm::S16Le)),
        ("byte", Coding::Dpcm(Dpcm::WssByte)),
        ("nibble", Coding::Dpcm(Dpcm::WssNibble)),
    ],
    properties: &[Property::WssCompression],
    has_sizes: false,
    holds_loop: false,
    stored_rate: |spec, _| spec.rate,
    caution: |_, _| None,
    begin,
};

/// The nibble that adds nothing.
const NO_CHANGE: u8 = 7;

struct Wss {
    spec: AudioSpec,
    compression: u8,
    channels: Vec<Encoder>,
}

fn begin(spec: AudioSpec, coding: Coding) -> Box<dyn Encode> {
    let compression = match coding {
        Coding::Dpcm(Dpcm::WssByte) => BYTES,
        Coding::Dpcm(Dpcm::WssNibble) => NIBBLES,
        _ => PCM,
    };
    Box::new(Wss { spec, compression, channels: vec![Encoder::new(compression == NIBBLES); spec.channels()] })
}

impl Encode for Wss {
    fn piece(&self) -> usize {
        4096
    }

    fn encode(&mut self, samples: &[i16], _: bool, out: &mut Vec<u8>) -> Result<()> {
        if self.compression == PCM {
            out.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
            return Ok(());
        }
        let encode = |(channel, encoder): (usize, &mut Encoder)| {
            let codes = encoder.encode(&channel_of(samples, channel, self.spec.channels()));
            if self.compression == BYTES {
                return codes;
            }
            codes.chunks(2).map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&NO_CHANGE)).collect()
        };
        let planes: Vec<_> = self.channels.iter_mut().enumerate().map(encode).collect();
        for index in 0..planes[0].len() {
            out.extend(planes.iter().map(|plane| plane[index]));
        }
        Ok(())
    }

    /// With the `WAVEFORMATEX` of the decoded sound.
    fn header(&self, _: Option<Range<u64>>) -> Vec<u8> {
        let AudioSpec { rate, channels, .. } = self.spec;
        let [rate, byte_rate] = [rate, rate * 2 * u32::from(channels)].map(u32::to_le_bytes);
        [
            SIGNATURE,
            &[self.compression, 0, 0, 0],
            &[1, 0, channels, 0],
            &rate,
            &byte_rate,
            &[2 * channels, 0, 16, 0, 0, 0],
        ]
        .concat()
    }
}
