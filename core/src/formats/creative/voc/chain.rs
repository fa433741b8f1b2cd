// SPDX-License-Identifier: MPL-2.0

//! Tells a recording from other bytes behind a VOC header that the search has found.

use super::SIGNATURE;
use super::blocks::{
    CONTINUATION, END, END_REPEAT, EXTENDED, MARKER, NEW_SOUND, REPEAT, SILENCE, SOUND, TEXT, rate_of,
};
use crate::fields::Fields;
use crate::media::Probe;

const LEAST_SOUND: u64 = 16;
/// Of a Sound Blaster.
const LOWEST_RATE: u32 = 4000;
/// The longest run of zeros in 1,169 real blocks has 248. Jill of the Jungle's program has a false block with 3,509.
const LONG_RUN: u64 = 1024;
/// By this much, SoX understates the length of a 16-bit block.
const SOX_SHORTFALL: u64 = 8;

#[derive(Clone, Copy)]
struct Block {
    kind: u8,
    body: u64,
    length: u64,
}

impl Block {
    /// `None` unless its length suits its type.
    fn at(probe: &Probe, offset: u64) -> Option<Self> {
        let header = probe.bytes(offset, 4)?;
        let mut fields = Fields::little(&header);
        let (kind, length) = (fields.u8(), u64::from(fields.u24()));
        let is_sane = matches!(
            (kind, length),
            (SOUND, 2..)
                | (NEW_SOUND, 12..)
                | (CONTINUATION, 1..)
                | (SILENCE, 3)
                | (EXTENDED, 4)
                | (MARKER | REPEAT, 2)
                | (END_REPEAT, 0)
                | (TEXT, _)
        );
        is_sane.then_some(Self { kind, body: offset + 4, length })
    }

    fn end(self) -> u64 {
        self.body + self.length
    }

    fn has_samples(self) -> bool {
        matches!(self.kind, SOUND | NEW_SOUND | CONTINUATION)
    }

    /// Whether a recording could open with it. `None` for a block that says nothing of sound.
    fn opens_recording(self, probe: &Probe) -> Option<bool> {
        Some(match (self.kind, self.length) {
            // Only the format, with the sound in the blocks that continue it.
            (SOUND, 2) | (NEW_SOUND, 12) => byte_at(probe, self.end()) == Some(CONTINUATION),
            (SOUND, LEAST_SOUND..) => byte_at(probe, self.body).is_some_and(|byte| rate_of(byte) >= LOWEST_RATE),
            (NEW_SOUND, LEAST_SOUND..) | (SILENCE | EXTENDED, _) => true,
            (SOUND | NEW_SOUND | CONTINUATION, _) => false,
            _ => return None,
        })
    }

    /// In 8-bit PCM, zero is the lowest level, at which no recording stays.
    fn ends_in_zeros(self, probe: &Probe) -> bool {
        const UNSIGNED_PCM: u8 = 0;
        let is_pcm = self.kind == SOUND && byte_at(probe, self.body + 1) == Some(UNSIGNED_PCM);
        let is_zeros = |bytes: bytes::Bytes| bytes.iter().all(|&byte| byte == 0);
        is_pcm && self.length > LONG_RUN && probe.bytes(self.end() - LONG_RUN, LONG_RUN as usize).is_some_and(is_zeros)
    }
}

fn byte_at(probe: &Probe, offset: u64) -> Option<u8> {
    Some(probe.bytes(offset, 1)?[0])
}

/// Whether the blocks from `offset` on come to sound, and end as a file does.
/// A header survives in packed data, and in Dune's videos, but its blocks then lead into junk.
pub fn is_recording(probe: &Probe, mut offset: u64) -> bool {
    let (mut has_opened, mut last, mut last_with_samples) = (false, None, None);
    while let Some(block) = Block::at(probe, offset) {
        if !has_opened {
            match block.opens_recording(probe) {
                Some(false) => return false,
                opens => has_opened = opens.is_some(),
            }
        }
        if block.has_samples() {
            last_with_samples = Some(block);
        }
        (offset, last) = (block.end(), Some(block));
    }
    has_opened
        && last.is_some_and(|last| ends_file(probe, last))
        && !last_with_samples.is_some_and(|block| block.ends_in_zeros(probe))
}

fn ends_file(probe: &Probe, last: Block) -> bool {
    let end = last.end();
    if !probe.holds(end) {
        // The search itself decides whether a cut sound counts.
        return last.has_samples();
    }
    // Full Throttle's last byte is no terminator.
    let is_at_file_end = !probe.holds(end + 2);
    let is_from_sox = last.kind == NEW_SOUND && byte_at(probe, end + SOX_SHORTFALL) == Some(END);
    byte_at(probe, end) == Some(END)
        || is_at_file_end
        || is_from_sox
        || probe.bytes(end, SIGNATURE.len()).is_some_and(|bytes| bytes == SIGNATURE)
}
