// SPDX-License-Identifier: MPL-2.0

//! The DCT and the residue, which both send their largest values first, in passes.

use std::ops::ControlFlow;

use fearless_simd::prelude::*;

use super::tables::SCAN;
use crate::codecs::video::bits::LowWindow;
use crate::codecs::video::blocks::{self, Aligned, Block, Rows, butterflies, transpose};
use crate::simd;

/// An entry of the list has the number of its first coefficient below one of these, which say for how many it stands.
const TWENTY: u8 = 0x00;
const SIXTEEN: u8 = 0x40;
const FOUR: u8 = 0x80;
const ONE: u8 = 0xC0;
const NUMBER: u8 = 0x3F;
const REMOVED: u8 = 0;
const LIST_SIZE: usize = 128;
/// No more than 64 entries ever go in front of this.
const LIST_MIDDLE: usize = 80;

/// The coefficients that have been found, in that order, and the groups in which none has.
///
/// No branch on a single bit can be predicted, so a pass counts zeros and writes before it knows whether to keep.
pub struct Found {
    list: [u8; LIST_SIZE],
    front: usize,
    back: usize,
    places: [u8; 64],
    values: [i32; 64],
    count: usize,
    /// Of finds and refinements.
    events_left: usize,
}

impl Found {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            list: [REMOVED; LIST_SIZE],
            front: 0,
            back: 0,
            places: [0; 64],
            values: [0; 64],
            count: 0,
            events_left: 0,
        }
    }

    #[inline(always)]
    fn begin(&mut self, last_entries: &[u8], events_left: usize) {
        (self.front, self.back) = (LIST_MIDDLE, LIST_MIDDLE + 3 + last_entries.len());
        (self.count, self.events_left) = (0, events_left);
        self.list[LIST_MIDDLE..][..3].copy_from_slice(&[TWENTY | 4, TWENTY | 24, TWENTY | 44]);
        self.list[LIST_MIDDLE + 3..self.back].copy_from_slice(last_entries);
    }

    #[inline(always)]
    fn iter(&self) -> impl Iterator<Item = (usize, i32)> {
        self.places.iter().map(|&place| usize::from(place % 64)).zip(self.values.iter().copied()).take(self.count)
    }

    #[inline(always)]
    fn spend(&mut self, events: usize) -> ControlFlow<()> {
        self.events_left -= events;
        if self.events_left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// If `is_found` is 1, reads the `low_bits` of a magnitude from 2 to the `power` on, and its sign.
    #[inline(always)]
    fn add(
        &mut self,
        bits: &mut LowWindow,
        number: u8,
        is_found: usize,
        (power, low_bits): (u32, u32),
    ) -> ControlFlow<()> {
        let (magnitude, sign) =
            (1 << power | bits.peek(low_bits) as i32, -((bits.peek(low_bits + 1) >> low_bits) as i32));
        bits.skip((low_bits + 1) * is_found as u32);
        self.places[self.count % 64] = SCAN[usize::from(number & NUMBER)];
        self.values[self.count % 64] = (magnitude ^ sign) - sign;
        self.count += is_found;
        self.spend(is_found)
    }

    /// Each of four coefficients is found, or goes to the front for the next pass.
    #[inline(always)]
    fn open(&mut self, bits: &mut LowWindow, first: u8, size: (u32, u32)) -> ControlFlow<()> {
        for (step, number) in (0..4).map(|step| (step, first + step)) {
            // One refill serves two of the longest.
            if step % 2 == 0 {
                bits.refill();
            }
            let waits = bits.peek(1);
            bits.skip(1);
            self.list[(self.front - 1) % LIST_SIZE] = ONE | number;
            self.front -= waits;
            self.add(bits, number, 1 - waits, size)?;
        }
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn pass(&mut self, bits: &mut LowWindow, size: (u32, u32)) -> ControlFlow<()> {
        /// Leaves enough of a refill for a coefficient.
        const MOST_ZEROS: usize = 32;
        let mut index = self.front;
        while index < self.back {
            bits.refill();
            let reach = MOST_ZEROS.min(self.back - index);
            let zeros = reach.min(bits.peek(MOST_ZEROS as u32).trailing_zeros() as usize);
            index += zeros;
            bits.skip((zeros + usize::from(zeros < reach)) as u32);
            if zeros == reach {
                continue;
            }
            let entry = std::mem::replace(&mut self.list[index % LIST_SIZE], REMOVED);
            let number = entry & NUMBER;
            if entry >= ONE {
                self.add(bits, number, 1, size)?;
                index += 1;
            } else if entry & !NUMBER == SIXTEEN {
                // The bit that follows is for the first of its four groups.
                self.list[index % LIST_SIZE] = FOUR | number;
                self.list[self.back..][..3].copy_from_slice(&[4, 8, 12].map(|step| FOUR | (number + step)));
                self.back += 3;
            } else {
                let is_four = entry >= FOUR;
                self.list[index % LIST_SIZE] = if is_four { REMOVED } else { SIXTEEN | (number + 4) };
                index += usize::from(is_four);
                self.open(bits, number, size)?;
            }
        }
        let end = std::mem::replace(&mut self.back, self.front);
        for index in self.front..end {
            let entry = self.list[index % LIST_SIZE];
            self.list[self.back % LIST_SIZE] = entry;
            self.back += usize::from(entry != REMOVED);
        }
        ControlFlow::Continue(())
    }

    /// All but the first of a DCT's.
    #[inline(always)]
    pub fn read_dct(&mut self, stream: &mut LowWindow) {
        // A copy stays in registers.
        let mut bits = *stream;
        self.begin(&[ONE | 1, ONE | 2, ONE | 3], usize::MAX);
        for power in (0..bits.unsigned(4) as u32).rev() {
            let _ = self.pass(&mut bits, (power, power));
        }
        *stream = bits;
    }

    #[inline(always)]
    fn read_residue(&mut self, bits: &mut LowWindow) -> ControlFlow<()> {
        for power in (0..=bits.unsigned(3) as u32).rev() {
            for index in 0..self.count {
                let (is_refined, value) = (bits.flag(), &mut self.values[index % 64]);
                *value += (value.signum() << power) * i32::from(is_refined);
                self.spend(is_refined.into())?;
            }
            self.pass(bits, (power, 0))?;
        }
        ControlFlow::Continue(())
    }

    /// Adds the inverse DCT to `pixels`. Nothing is clamped, and real videos rely on that.
    #[inline(always)]
    pub fn add_dct(&self, first: i32, quantiser: &[i32; 64], pixels: &mut [u8; 64]) {
        let scaled = |place: usize, value: i32| value.wrapping_mul(quantiser[place]) >> 11;
        if self.count == 0 {
            let level = ((scaled(0, first) + 127) >> 8) as u8;
            *pixels = pixels.map(|pixel| pixel.wrapping_add(level));
            return;
        }
        let mut block = Aligned::<Block>::default();
        block.0[0][0] = scaled(0, first);
        for (place, value) in self.iter() {
            block.0.as_flattened_mut()[place] = scaled(place, value);
        }
        fearless_simd::dispatch!(simd::level(), simd => add_transformed(simd, &block.0, pixels));
    }
}

/// Adds values to `pixels` directly, until there have been `budget` + 1 finds and refinements.
#[inline(always)]
pub fn add_residue(stream: &mut LowWindow, budget: usize, pixels: &mut [u8; 64]) {
    let (mut bits, mut found) = (*stream, Found::new());
    found.begin(&[FOUR], budget + 1);
    let _ = found.read_residue(&mut bits);
    *stream = bits;
    for (place, value) in found.iter() {
        pixels[place] = pixels[place].wrapping_add(value as u8);
    }
}

#[inline(always)]
fn transform<S: Simd>([s0, s1, s2, s3, s4, s5, s6, s7]: Rows<S>) -> Rows<S> {
    let (sum, difference, outer) = (s0 + s4, s0 - s4, s2 + s6);
    let inner = (((s2 - s6) * 2896) >> 11) - outer;
    let (p, q, r, t) = (s5 + s3, s5 - s3, s1 + s7, s1 - s7);
    let shared = ((q + t) * 3784) >> 11;
    let first = p + r;
    let second = ((q * -5352) >> 11) - first + shared;
    let third = (((r - p) * 2896) >> 11) - second;
    let fourth = shared - ((t * 2217) >> 11) - third;
    butterflies([sum + outer, difference + inner, difference - inner, sum - outer], [first, second, third, fourth])
}

#[inline(always)]
fn add_transformed<S: Simd>(simd: S, coefficients: &Block, pixels: &mut [u8; 64]) {
    let rows = transpose(transform(transpose(transform(blocks::load(simd, *coefficients)))));
    let low_bytes = blocks::each(
        rows,
        #[inline(always)]
        |row| ((row + 127) >> 8) & 255,
    );
    for (pixel, level) in pixels.iter_mut().zip(blocks::to_bytes(low_bytes).as_flattened()) {
        *pixel = pixel.wrapping_add(*level);
    }
}

#[cfg(test)]
mod tests {
    use super::super::tables::LATER_QUANTISERS;
    use super::*;

    #[test]
    fn a_dct_wraps() {
        let (mut found, mut pixels) = (Found::new(), [0; 64]);
        found.read_dct(&mut LowWindow::new(b"\x92\x1B\x06\x00"));
        found.add_dct(1024, &LATER_QUANTISERS.intra[4], &mut pixels);
        assert_eq!(pixels[..8], [340, 343, 346, 346, 342, 341, 342, 345].map(|level: i32| level as u8));
    }

    #[test]
    fn a_residue_stops_at_its_budget() {
        let (mut pixels, mut expected) = ([10; 64], [10; 64]);
        add_residue(&mut LowWindow::new(b"\xA9\x85\x02\x00"), 4, &mut pixels);
        (expected[2], expected[3], expected[11]) = (7, 8, 7);
        assert_eq!(pixels, expected);
    }
}
