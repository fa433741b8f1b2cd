// SPDX-License-Identifier: MPL-2.0

//! Coded sound to samples, and back.
//!
//! No kernel can fail: each fills its output as far as the data goes.

pub(crate) mod acm;
pub(crate) mod bink;
mod coding;
pub(crate) mod creative;
pub mod dpcm;
pub(crate) mod dpcm_encoder;
pub(crate) mod ea_xa;
pub(crate) mod flac;
pub(crate) mod guard;
pub mod ima;
pub(crate) mod microtalk;
pub(crate) mod mpeg;
pub(crate) mod nintendo;
mod packet;
pub mod pcm;
pub(crate) mod ps_adpcm;
pub(crate) mod smacker;
mod symphonia;
pub(crate) mod vorbis;
pub(crate) mod wav_adpcm;
pub(crate) mod ws_adpcm;
pub(crate) mod xbox_ima;

pub use self::coding::Coding;
pub(crate) use self::coding::Weights;
pub use self::packet::{AudioSpec, Packet, State};

/// What most codings remember per channel: a predictor and a step, or two past samples.
pub type History = [i32; 2];

/// One channel of interleaved `samples`.
pub fn channel_of(samples: &[i16], channel: usize, channels: usize) -> Vec<i16> {
    samples.iter().copied().skip(channel).step_by(channels).collect()
}

#[inline(always)]
fn clamp16(value: i32) -> i32 {
    value.clamp(i16::MIN.into(), i16::MAX.into())
}

#[inline(always)]
fn widen(unsigned: u8) -> i16 {
    (i16::from(unsigned) - 128) << 8
}

/// How 4-bit codes are packed into bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Nibbles {
    /// In stereo a byte is one frame, left in the high nibble.
    HighFirst,
    /// In stereo the bytes alternate, each with two samples of one channel.
    LowFirstPairs,
    /// As `LowFirstPairs`, with the earlier sample in the high nibble.
    HighFirstPairs,
}

impl Nibbles {
    /// Runs `step` over each code of a mono or stereo stream.
    #[inline(always)]
    fn decode(self, data: &[u8], history: &mut [History], out: &mut [i16], step: impl Fn(&mut History, u8) -> i16) {
        let first_shift = if self == Self::LowFirstPairs { 0 } else { 4 };
        let split = |byte: u8| [byte >> first_shift & 15, byte >> (4 - first_shift) & 15];
        match history {
            [stored] => {
                let mut mono = *stored;
                let (pairs, odd) = out.as_chunks_mut::<2>();
                for (pair, &byte) in pairs.iter_mut().zip(data) {
                    *pair = split(byte).map(|code| step(&mut mono, code));
                }
                if let ([last], Some(&byte)) = (odd, data.get(pairs.len())) {
                    *last = step(&mut mono, split(byte)[0]);
                }
                *stored = mono;
            }
            [stored_left, stored_right] => {
                let (mut left, mut right) = (*stored_left, *stored_right);
                let frames = out.as_chunks_mut::<2>().0;
                if self == Self::HighFirst {
                    for (frame, &byte) in frames.iter_mut().zip(data) {
                        *frame = [step(&mut left, byte >> 4), step(&mut right, byte & 15)];
                    }
                } else {
                    for (frames, bytes) in frames.chunks_mut(2).zip(data.as_chunks::<2>().0) {
                        let [lefts, rights] = bytes.map(split);
                        for (index, frame) in frames.iter_mut().enumerate() {
                            *frame = [step(&mut left, lefts[index]), step(&mut right, rights[index])];
                        }
                    }
                }
                (*stored_left, *stored_right) = (left, right);
            }
            _ => {}
        }
    }
}
