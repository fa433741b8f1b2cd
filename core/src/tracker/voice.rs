// SPDX-License-Identifier: MPL-2.0

//! One of Paula's voices: it plays a block of bytes, and when that ends takes up the next.

use std::ops::Range;
use std::sync::Arc;

use super::resample::MARGIN;

/// Shared between seek points until a song edits one.
pub type SampleData = [Arc<Vec<i8>>];

/// Bytes of one sample. An empty block is the silent word on which an unlooped voice idles.
#[derive(Debug, Default, Clone, PartialEq, Eq)]
pub struct Block {
    pub sample: usize,
    pub bytes: Range<usize>,
}

#[derive(Debug, Default, Clone)]
struct Blocks {
    current: Block,
    next: Block,
}

impl Blocks {
    /// Fills `out` with the coming bytes, and moves past them.
    fn read(&mut self, data: &SampleData, mut out: &mut [i16]) {
        while !out.is_empty() {
            if self.current.bytes.is_empty() {
                if self.next.bytes.is_empty() {
                    return out.fill(0);
                }
                self.current = self.next.clone();
            }
            let bytes = &data[self.current.sample][self.current.bytes.clone()];
            let (now, later) = out.split_at_mut(bytes.len().min(out.len()));
            for (out, &byte) in now.iter_mut().zip(bytes) {
                *out = byte.into();
            }
            self.current.bytes.start += now.len();
            out = later;
        }
    }

    /// Ends in the state that reading `count` bytes would.
    fn skip(&mut self, count: usize) {
        match count.checked_sub(self.current.bytes.len()) {
            Some(beyond @ 1..) if !self.next.bytes.is_empty() => {
                self.current = self.next.clone();
                self.current.bytes.start += (beyond - 1) % self.next.bytes.len() + 1;
            }
            _ => self.current.bytes.start += count.min(self.current.bytes.len()),
        }
    }
}

/// A place in a voice's stream of bytes.
#[derive(Debug, Clone)]
pub struct Playhead {
    blocks: Blocks,
    /// The bytes just played, which interpolation looks back at.
    history: [i16; MARGIN],
    /// Of a byte, in 32 bits.
    pub fraction: u32,
}

impl Playhead {
    pub(crate) fn is_silent(&self) -> bool {
        self.blocks.current.bytes.is_empty() && self.blocks.next.bytes.is_empty() && self.history == [0; MARGIN]
    }

    /// The whole bytes passed in moving `distance`, which has 32 fractional bits.
    fn bytes_in(&self, distance: u64) -> usize {
        ((u64::from(self.fraction) + distance) >> 32) as usize
    }

    /// Puts in `window` the bytes that moving `distance` passes, with a margin on either side.
    pub fn look_ahead(&self, data: &SampleData, distance: u64, window: &mut Vec<i16>) {
        window.resize(2 * MARGIN + self.bytes_in(distance) + 1, 0);
        window[..MARGIN].copy_from_slice(&self.history);
        self.blocks.clone().read(data, &mut window[MARGIN..]);
    }

    pub fn advance(&mut self, data: &SampleData, distance: u64) {
        let count = self.bytes_in(distance);
        let remembered = count.min(MARGIN);
        self.blocks.skip(count - remembered);
        self.history.copy_within(remembered.., 0);
        self.blocks.read(data, &mut self.history[MARGIN - remembered..]);
        self.fraction = self.fraction.wrapping_add(distance as u32);
    }
}

/// What a channel has sent to its voice.
#[derive(Debug, Clone)]
pub struct Voice {
    /// `None` until the first note.
    pub playhead: Option<Playhead>,
    /// What a trigger in this tick has cut off, for the mixer to fade out.
    pub interrupted: Option<Playhead>,
    pub is_triggered: bool,
    pub period: f32,
    /// Multiplies the pitch that the period gives.
    pub detune: f64,
    pub volume: u8,
    /// -1 is left and 1 right, at the default separation.
    pub pan: f32,
}

impl Voice {
    pub fn new(channel: usize) -> Self {
        let pan = if matches!(channel % 4, 0 | 3) { -0.5 } else { 0.5 };
        Self { playhead: None, interrupted: None, is_triggered: false, period: 0.0, detune: 1.0, volume: 0, pan }
    }

    pub(crate) fn trigger(&mut self, current: Block, next: Block) {
        self.interrupted =
            self.playhead.replace(Playhead { blocks: Blocks { current, next }, history: [0; MARGIN], fraction: 0 });
        self.is_triggered = true;
    }

    pub fn queue(&mut self, next: Block) {
        if let Some(playhead) = &mut self.playhead {
            playhead.blocks.next = next;
        }
    }
}
