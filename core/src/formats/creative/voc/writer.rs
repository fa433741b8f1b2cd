// SPDX-License-Identifier: MPL-2.0

//! Writes VOC files: 8 bits in the old block that DOS games read, or 16 bits in the new one.

use std::ops::Range;

use super::blocks::{CONTINUATION, END, EXTENDED, NEW_SOUND, SOUND};
use super::{CAPS, HEADER, SIGNATURE};
use crate::codecs::audio::pcm::{Pcm, unsigned_byte};
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::Result;
use crate::limits;
use crate::media::{Encode, Writer};

pub static WRITER: Writer = Writer {
    element: "vocenc",
    long_name: "Creative VOC encoder",
    description: "Writes 8-bit or 16-bit VOC files; holds the file back until its end if downstream cannot seek",
    caps: CAPS,
    extension: "voc",
    most_rate: limits::SAMPLE_RATE.most as u32,
    codecs: &[("pcm16", Coding::Pcm(Pcm::S16Le)), ("pcm8", EIGHT_BITS)],
    properties: &[],
    has_sizes: true,
    holds_loop: false,
    stored_rate: |spec, coding| if *coding == EIGHT_BITS { clock(spec).0 / period(spec) } else { spec.rate },
    caution: |spec, coding| {
        let suits_all = *coding == EIGHT_BITS && spec.channels == 1;
        (!suits_all).then_some("Old games, Dune II among them, and OpenRA need --codec pcm8 --channels 1")
    },
    begin: |spec, coding| Box::new(Voc { spec, has_8_bits: coding == EIGHT_BITS, first_block: 0, is_continued: false }),
};

const EIGHT_BITS: Coding = Coding::Pcm(Pcm::U8);
/// A block's length has 24 bits, and counts its fields too.
const LONGEST_BLOCK: usize = (1 << 24) - 16;

/// The ticks a second by which the old blocks time a frame, and the most that a frame can have.
fn clock(spec: AudioSpec) -> (u32, u32) {
    if spec.channels == 1 { (1_000_000, 256) } else { (128_000_000, 65536) }
}

fn period(spec: AudioSpec) -> u32 {
    let (ticks, longest) = clock(spec);
    let shorter = ticks / spec.rate;
    let is_nearer = (ticks / shorter).abs_diff(spec.rate) <= (ticks / (shorter + 1)).abs_diff(spec.rate);
    let nearest = if is_nearer && ticks / shorter <= WRITER.most_rate { shorter } else { shorter + 1 };
    nearest.min(longest)
}

/// A block up to its samples.
fn block(kind: u8, fields: &[u8], sample_bytes: usize) -> Vec<u8> {
    [&[kind], &((fields.len() + sample_bytes) as u32).to_le_bytes()[..3], fields].concat()
}

struct Voc {
    spec: AudioSpec,
    has_8_bits: bool,
    /// Some games read no further, so it takes as many bytes as it can.
    first_block: usize,
    is_continued: bool,
}

impl Encode for Voc {
    fn piece(&self) -> usize {
        8192
    }

    fn encode(&mut self, samples: &[i16], is_last: bool, out: &mut Vec<u8>) -> Result<()> {
        let bytes = if self.has_8_bits { samples.len() } else { 2 * samples.len() };
        self.is_continued |= self.first_block + bytes > LONGEST_BLOCK;
        if self.is_continued {
            out.extend(block(CONTINUATION, &[], bytes));
        } else {
            self.first_block += bytes;
        }
        if self.has_8_bits {
            out.extend(samples.iter().copied().map(unsigned_byte));
        } else {
            out.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
        }
        out.extend(is_last.then_some(END));
        Ok(())
    }

    fn header(&self, _: Option<Range<u64>>) -> Vec<u8> {
        let (spec, channels) = (self.spec, self.spec.channels);
        let time_constant = period(spec).wrapping_neg().to_le_bytes();
        let (version, blocks) = match (self.has_8_bits, channels) {
            (true, 1) => (0x010A_u16, block(SOUND, &[time_constant[0], 0], self.first_block)),
            (true, _) => {
                let stereo = block(EXTENDED, &[time_constant[0], time_constant[1], 0, 1], 0);
                (0x0114, [stereo, block(SOUND, &[time_constant[1], 0], self.first_block)].concat())
            }
            (false, _) => (
                0x0114,
                block(
                    NEW_SOUND,
                    &[&spec.rate.to_le_bytes()[..], &[16, channels, 4, 0], &[0; 4]].concat(),
                    self.first_block,
                ),
            ),
        };
        let words = [HEADER as u16, version, (!version).wrapping_add(0x1234)].map(u16::to_le_bytes);
        [SIGNATURE, b"\x1A", words.as_flattened(), &blocks].concat()
    }
}
