// SPDX-License-Identifier: MPL-2.0

//! Writes Westwood AUD files of 16-bit IMA.

use super::aud::{CHUNK_HEADER, CHUNK_SIGNATURE, IMA, IMA_CHUNK_BYTES, SIXTEEN_BITS, STEREO};
use crate::codecs::audio::ima::Encoder;
use crate::error::Result;
use crate::limits::Limit;

const DECODED_SIZE: Limit = Limit::new(u32::MAX as u64, "bytes of decoded sound in an AUD file");
const CHUNK_SAMPLES: usize = 2 * IMA_CHUNK_BYTES as usize;

pub struct AudWriter {
    rate: u16,
    channels: Vec<Encoder>,
    /// Interleaved samples that do not fill a chunk yet.
    waiting: Vec<i16>,
    stored_bytes: u64,
    decoded_bytes: u64,
}

impl AudWriter {
    pub fn new(rate: u16, stereo: bool) -> Self {
        Self {
            rate,
            channels: vec![Encoder::default(); 1 + usize::from(stereo)],
            waiting: Vec::new(),
            stored_bytes: 0,
            decoded_bytes: 0,
        }
    }

    /// The header for what has been encoded so far.
    pub fn header(&self) -> Vec<u8> {
        let flags = SIXTEEN_BITS | if self.channels.len() == 2 { STEREO } else { 0 };
        let [stored, decoded] = [self.stored_bytes, self.decoded_bytes].map(|size| (size as u32).to_le_bytes());
        [&self.rate.to_le_bytes()[..], &stored, &decoded, &[flags, IMA]].concat()
    }

    /// Takes interleaved samples, and gives the chunks that they complete.
    pub fn write(&mut self, samples: impl Iterator<Item = i16>) -> Result<Vec<u8>> {
        self.waiting.extend(samples);
        self.encode(self.waiting.len() - self.waiting.len() % CHUNK_SAMPLES)
    }

    /// The last, short chunk.
    pub fn finish(&mut self) -> Result<Vec<u8>> {
        self.encode(self.waiting.len() - self.waiting.len() % self.channels.len())
    }

    fn encode(&mut self, count: usize) -> Result<Vec<u8>> {
        DECODED_SIZE.check(self.decoded_bytes + 2 * count as u64)?;
        let stride = self.channels.len();
        let mut out = Vec::with_capacity(count / 2 + count.div_ceil(CHUNK_SAMPLES) * CHUNK_HEADER as usize);
        for samples in self.waiting[..count].chunks(CHUNK_SAMPLES) {
            let encode = |(channel, encoder): (usize, &mut Encoder)| {
                encoder.encode(&samples[channel..].iter().copied().step_by(stride).collect::<Vec<_>>())
            };
            let codes: Vec<_> = self.channels.iter_mut().enumerate().map(encode).collect();
            let pairs = codes[0].len().div_ceil(2);
            out.extend(((pairs * stride) as u16).to_le_bytes());
            out.extend(((2 * samples.len()) as u16).to_le_bytes());
            out.extend(CHUNK_SIGNATURE);
            for pair in 0..pairs {
                out.extend(codes.iter().map(|codes| codes[2 * pair] | codes.get(2 * pair + 1).unwrap_or(&0) << 4));
            }
        }
        self.waiting.drain(..count);
        self.stored_bytes += out.len() as u64;
        self.decoded_bytes += 2 * count as u64;
        Ok(out)
    }
}
