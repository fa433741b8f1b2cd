// SPDX-License-Identifier: MPL-2.0

//! Writes `SCHl` streams for the PC.
//!
//! Each codec has the oldest header that FFmpeg reads too: version 0 for stereo EA-XA, 1 for mono, and 2 for the others.

use std::ops::Range;

use super::CAPS;
use super::block::{HEADER, Id};
use super::tags;
use crate::codecs::audio::ea_xa::FRAME_SAMPLES;
use crate::codecs::audio::ea_xa::encoder::Encoder;
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding, channel_of};
use crate::error::Result;
use crate::limits::{self, Limit};
use crate::media::{Encode, Property, Writer};

pub static WRITER: Writer = Writer {
    element: "eaasfenc",
    long_name: "Electronic Arts stream encoder",
    description: "Writes SCHl streams of EA-XA or PCM; holds the file back until its end if downstream cannot seek",
    caps: CAPS,
    extension: "asf",
    most_rate: limits::SAMPLE_RATE.most as u32,
    codecs: &[
        ("xa", Coding::EaXa { revised: false }),
        ("xa-revised", Coding::EaXa { revised: true }),
        ("pcm", Coding::Pcm(Pcm::S16Le)),
    ],
    properties: &[Property::EaCodec],
    has_sizes: true,
    holds_loop: true,
    stored_rate: |spec, _| spec.rate,
    caution: |_, _| None,
    begin,
};

/// The games read a count as signed.
const FRAMES: Limit = Limit::new(i32::MAX as u64, "sample frames in an EA stream");
const BLOCKS_PER_SECOND: usize = 15;
/// With room for a loop.
const TAGS_LENGTH: usize = 48;
const OLD_EA_XA: u32 = 7;
const PLANAR_PCM: u32 = 8;

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    InterleavedXa,
    PlanarXa,
    RevisedXa,
    PlanarPcm,
}

struct Stream {
    spec: AudioSpec,
    layout: Layout,
    channels: Vec<Encoder>,
    frames: u64,
    blocks: u32,
}

fn begin(spec: AudioSpec, coding: Coding) -> Box<dyn Encode> {
    let layout = match coding {
        Coding::EaXa { revised: true } => Layout::RevisedXa,
        Coding::EaXa { .. } if spec.channels == 2 => Layout::InterleavedXa,
        Coding::EaXa { .. } => Layout::PlanarXa,
        _ => Layout::PlanarPcm,
    };
    let channels = vec![Encoder::new(layout == Layout::RevisedXa); spec.channels()];
    Box::new(Stream { spec, layout, channels, frames: 0, blocks: 0 })
}

fn block(id: &Id, body: &[u8]) -> Vec<u8> {
    [id, &(HEADER as u32 + body.len() as u32).to_le_bytes(), body].concat()
}

impl Stream {
    /// A data block after its count.
    fn payload(&mut self, samples: &[i16]) -> Vec<u8> {
        let (mut histories, mut planes) = (Vec::new(), Vec::new());
        for (channel, encoder) in self.channels.iter_mut().enumerate() {
            let samples = channel_of(samples, channel, self.spec.channels());
            histories.push(encoder.history.map(|sample| (sample as i16).to_le_bytes()).concat());
            planes.push(match self.layout {
                Layout::PlanarPcm => samples.iter().flat_map(|sample| sample.to_le_bytes()).collect(),
                _ => encoder.encode(&samples).concat(),
            });
        }
        let mut payload = match (self.layout, &planes[..]) {
            (Layout::InterleavedXa, [left, right]) => {
                let nibbles =
                    left.iter().zip(right).flat_map(|(left, right)| [left & 0xF0 | right >> 4, left << 4 | right & 15]);
                histories.concat().into_iter().chain(nibbles).collect()
            }
            (_, [left, right]) => [&[0; 4][..], &(left.len() as u32).to_le_bytes(), left, right].concat(),
            (Layout::PlanarXa, _) => [&[0; 4][..], &histories[0], &planes[0]].concat(),
            // FFmpeg looks for PCM after two offsets, whatever the channels.
            (Layout::PlanarPcm, _) => [&4_u64.to_le_bytes()[..], &planes[0]].concat(),
            _ => [&[0; 4][..], &planes[0]].concat(),
        };
        // It would also play padding after PCM.
        if self.layout != Layout::PlanarPcm {
            payload.resize(payload.len().next_multiple_of(4), 0);
        }
        payload
    }
}

impl Encode for Stream {
    fn piece(&self) -> usize {
        (self.spec.rate as usize).div_ceil(BLOCKS_PER_SECOND).next_multiple_of(2 * FRAME_SAMPLES) * self.spec.channels()
    }

    fn encode(&mut self, samples: &[i16], is_last: bool, out: &mut Vec<u8>) -> Result<()> {
        let frames = samples.len() / self.spec.channels();
        self.frames += frames as u64;
        FRAMES.check(self.frames)?;
        if frames > 0 {
            out.extend(block(b"SCDl", &[&(frames as u32).to_le_bytes()[..], &self.payload(samples)].concat()));
            self.blocks += 1;
        }
        if is_last {
            out.extend(block(b"SCEl", &[]));
        }
        Ok(())
    }

    fn header(&self, looped: Option<Range<u64>>) -> Vec<u8> {
        let mut values = match self.layout {
            Layout::InterleavedXa => vec![(tags::OLD_CODEC, OLD_EA_XA)],
            Layout::PlanarXa => vec![(tags::VERSION, 1)],
            Layout::RevisedXa => vec![(tags::VERSION, 2)],
            Layout::PlanarPcm => vec![(tags::VERSION, 2), (tags::NEW_CODEC, PLANAR_PCM)],
        };
        values.extend([
            (tags::CHANNELS, self.spec.channels.into()),
            (tags::RATE, self.spec.rate),
            (tags::FRAMES, self.frames as u32),
        ]);
        if let Some(looped) =
            looped.map(|looped| looped.start..looped.end.min(self.frames)).filter(|looped| !looped.is_empty())
        {
            values.extend([(tags::LOOP_FIRST, looped.start as u32), (tags::LOOP_LAST, looped.end as u32 - 1)]);
        }
        let mut body = [&b"PT\0\0"[..], &[tags::DESCRIPTION]].concat();
        for (id, value) in values {
            // The games extend the sign of a short value.
            let length = (u32::BITS - value.leading_zeros()) as usize / 8 + 1;
            body.extend([&[id, length as u8], &value.to_be_bytes()[4 - length..]].concat());
        }
        body.push(tags::END);
        body.resize(TAGS_LENGTH, 0);
        [block(b"SCHl", &body), block(b"SCCl", &self.blocks.to_le_bytes())].concat()
    }
}
