// SPDX-License-Identifier: MPL-2.0

//! Writes the WAV files that games keep in their archives: PCM of 8 or 16 bits, or IMA ADPCM.

use std::ops::Range;

use super::wav::Encoding;
use crate::codecs::audio::pcm::{Pcm, unsigned_byte};
use crate::codecs::audio::wav_adpcm::Variant;
use crate::codecs::audio::{AudioSpec, channel_of, ima};
use crate::error::Result;
use crate::limits::Limit;
use crate::media::{Encode, FileWriter, Writer};

const SAMPLES: Limit = Limit::new(i32::MAX as u64 - (1 << 10), "samples in a WAV file");
/// Of one channel, in four bytes.
const IMA_GROUP: usize = 8;

enum Codec {
    Bytes,
    Words,
    Ima { block_size: u16, encoders: Vec<ima::Encoder> },
}

struct Wav {
    spec: AudioSpec,
    codec: Codec,
    has_header: bool,
    frames: u64,
    data_size: u64,
}

/// `None` if we have no encoder for that.
pub fn new(encoding: Encoding, spec: AudioSpec) -> Option<FileWriter> {
    let group_bytes = 4 * u64::from(spec.channels);
    let codec = match encoding {
        _ if spec.channels > Writer::MOST_CHANNELS => return None,
        Encoding::Pcm(Pcm::U8) => Codec::Bytes,
        Encoding::Pcm(Pcm::S16Le) => Codec::Words,
        Encoding::Adpcm { variant: Variant::Ima, block_size }
            if block_size > group_bytes && block_size.is_multiple_of(group_bytes) =>
        {
            Codec::Ima { block_size: block_size.try_into().ok()?, encoders: vec![Default::default(); spec.channels()] }
        }
        _ => return None,
    };
    Some(FileWriter::with_encoder(Box::new(Wav { spec, codec, has_header: true, frames: 0, data_size: 0 }), spec))
}

/// Unsigned 8-bit samples, and nothing else.
pub fn bare_bytes(spec: AudioSpec) -> FileWriter {
    let encoder = Wav { spec, codec: Codec::Bytes, has_header: false, frames: 0, data_size: 0 };
    FileWriter::with_encoder(Box::new(encoder), spec)
}

/// A short one ends with a whole group, or Red Alert 2 would lose it.
fn ima_block(samples: &[i16], encoders: &mut [ima::Encoder], out: &mut Vec<u8>) {
    let (channels, mut planes) = (encoders.len(), Vec::new());
    for (channel, encoder) in encoders.iter_mut().enumerate() {
        let mut own = channel_of(samples, channel, channels);
        own.resize(1 + (own.len() - 1).next_multiple_of(IMA_GROUP), own[own.len() - 1]);
        out.extend(own[0].to_le_bytes());
        out.extend([encoder.restart(own[0]), 0]);
        planes.push(encoder.encode(&own[1..]));
    }
    for start in (0..planes[0].len()).step_by(IMA_GROUP) {
        for codes in &planes {
            out.extend(codes[start..][..IMA_GROUP].chunks(2).map(|pair| pair[0] | pair[1] << 4));
        }
    }
}

impl Wav {
    fn block_frames(&self) -> usize {
        match self.codec {
            Codec::Ima { block_size, .. } => Variant::Ima.frames_in(block_size.into(), self.spec.channels()) as usize,
            Codec::Bytes | Codec::Words => 1,
        }
    }
}

impl Encode for Wav {
    fn piece(&self) -> usize {
        4096_usize.next_multiple_of(self.block_frames()) * self.spec.channels()
    }

    fn encode(&mut self, samples: &[i16], is_last: bool, out: &mut Vec<u8>) -> Result<()> {
        let (before, block) = (out.len(), self.block_frames() * self.spec.channels());
        self.frames += (samples.len() / self.spec.channels()) as u64;
        SAMPLES.check(self.frames * u64::from(self.spec.channels))?;
        match &mut self.codec {
            Codec::Bytes => out.extend(samples.iter().copied().map(unsigned_byte)),
            Codec::Words => out.extend(samples.iter().flat_map(|sample| sample.to_le_bytes())),
            Codec::Ima { encoders, .. } => {
                for samples in samples.chunks(block) {
                    ima_block(samples, encoders, out);
                }
            }
        }
        self.data_size += (out.len() - before) as u64;
        if is_last && self.has_header && self.data_size % 2 == 1 {
            out.push(0);
        }
        Ok(())
    }

    fn header(&self, _: Option<Range<u64>>) -> Vec<u8> {
        if !self.has_header {
            return Vec::new();
        }
        let (channels, rate, block_frames) =
            (u16::from(self.spec.channels), self.spec.rate, self.block_frames() as u64);
        let (tag, bits, block_size) = match self.codec {
            Codec::Bytes => (1, 8, channels),
            Codec::Words => (1, 16, 2 * channels),
            Codec::Ima { block_size, .. } => (0x11, 4, block_size),
        };
        let words = |values: &[u16]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
        let long = |value: u64| (value as u32).to_le_bytes().to_vec();
        let byte_rate = u64::from(rate) * u64::from(block_size) / block_frames;
        let mut format =
            [words(&[tag, channels]), long(rate.into()), long(byte_rate), words(&[block_size, bits])].concat();
        let mut fact = Vec::new();
        if let Codec::Ima { .. } = self.codec {
            format.extend(words(&[2, block_frames as u16]));
            fact = [b"fact".into(), long(4), long(self.frames)].concat();
        }
        let chunks =
            [b"WAVEfmt ".into(), long(format.len() as u64), format, fact, b"data".into(), long(self.data_size)]
                .concat();
        [b"RIFF".into(), long(chunks.len() as u64 + self.data_size.next_multiple_of(2)), chunks].concat()
    }
}
