// SPDX-License-Identifier: MPL-2.0

//! Writes Westwood AUD files of 16-bit IMA.

use std::ops::Range;

use super::aud::{CHUNK_SIGNATURE, IMA, IMA_CHUNK_BYTES, SIXTEEN_BITS, STEREO};
use crate::codecs::audio::ima::{self, Encoder};
use crate::codecs::audio::{Coding, channel_of};
use crate::error::Result;
use crate::formats::westwood::aud;
use crate::limits::Limit;
use crate::media::{Encode, Writer};

const DECODED_SIZE: Limit = Limit::new(u32::MAX as u64, "bytes of decoded sound in an AUD file");
const CHUNK_SAMPLES: usize = 2 * IMA_CHUNK_BYTES as usize;

pub static WRITER: Writer = Writer {
    element: "wwaudenc",
    long_name: "Westwood AUD encoder",
    description: "Writes IMA ADPCM AUD files; holds the file back until its end if downstream cannot seek",
    caps: aud::CAPS,
    extension: "aud",
    most_rate: u16::MAX as u32,
    codecs: &[("ima", Coding::Ima(ima::Variant::LOW_FIRST))],
    properties: &[],
    has_sizes: true,
    holds_loop: false,
    stored_rate: |spec, _| spec.rate,
    caution: |spec, _| (spec.channels > 1).then_some("OpenRA plays a stereo AUD as noise; for it, add --channels 1"),
    begin: |spec, _| {
        Box::new(Aud {
            rate: spec.rate as u16,
            channels: vec![Encoder::default(); spec.channels()],
            stored_bytes: 0,
            decoded_bytes: 0,
        })
    },
};

struct Aud {
    rate: u16,
    channels: Vec<Encoder>,
    stored_bytes: u64,
    decoded_bytes: u64,
}

impl Encode for Aud {
    fn piece(&self) -> usize {
        CHUNK_SAMPLES
    }

    fn encode(&mut self, samples: &[i16], _: bool, out: &mut Vec<u8>) -> Result<()> {
        self.decoded_bytes += 2 * samples.len() as u64;
        DECODED_SIZE.check(self.decoded_bytes)?;
        let (stride, before) = (self.channels.len(), out.len());
        for samples in samples.chunks(CHUNK_SAMPLES) {
            let encode =
                |(channel, encoder): (usize, &mut Encoder)| encoder.encode(&channel_of(samples, channel, stride));
            let codes: Vec<_> = self.channels.iter_mut().enumerate().map(encode).collect();
            let pairs = codes[0].len().div_ceil(2);
            out.extend(((pairs * stride) as u16).to_le_bytes());
            out.extend(((2 * samples.len()) as u16).to_le_bytes());
            out.extend(CHUNK_SIGNATURE);
            for pair in 0..pairs {
                out.extend(codes.iter().map(|codes| codes[2 * pair] | codes.get(2 * pair + 1).unwrap_or(&0) << 4));
            }
        }
        self.stored_bytes += (out.len() - before) as u64;
        Ok(())
    }

    fn header(&self, _: Option<Range<u64>>) -> Vec<u8> {
        let flags = SIXTEEN_BITS | if self.channels.len() == 2 { STEREO } else { 0 };
        let [stored, decoded] = [self.stored_bytes, self.decoded_bytes].map(|size| (size as u32).to_le_bytes());
        [&self.rate.to_le_bytes()[..], &stored, &decoded, &[flags, IMA]].concat()
    }
}
