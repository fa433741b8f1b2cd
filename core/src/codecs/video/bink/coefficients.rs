// SPDX-License-Identifier: MPL-2.0

//! The DCT and the residue, which both send their largest values first, in passes.

use std::ops::ControlFlow;

use fearless_simd::prelude::*;

use super::tables::SCAN;
use crate::codecs::video::bits::LowWindow;
use crate::codecs::video::blocks::{self, Aligned, Block, Rows, butterflies, transpose};
use crate::simd;

/// How many coefficients from its number on an entry of the [`List`] stands for.
#[derive(Clone, Copy)]
enum Group {
    Twenty,
    Sixteen,
    Four,
    One,
}

/// The groups in which no coefficient has been found yet. It grows at both ends.
struct List {
    entries: [(Group, u8); 128],
    /// A bit for each entry that has not been removed.
    live: u128,
    front: usize,
    back: usize,
}

impl List {
    /// No more than this many ever go in front.
    const MIDDLE: usize = 64;

    #[inline(always)]
    fn new(last: &[(Group, u8)]) -> Self {
        let mut list = Self { entries: [(Group::One, 0); 128], live: 0, front: Self::MIDDLE, back: Self::MIDDLE };
        for &entry in [(Group::Twenty, 4), (Group::Twenty, 24), (Group::Twenty, 44)].iter().chain(last) {
            list.append(entry);
        }
        list
    }

    /// Gives the new entry's bit.
    #[inline(always)]
    fn append(&mut self, entry: (Group, u8)) -> u128 {
        let bit = 1 << self.back;
        (self.entries[self.back], self.live, self.back) = (entry, self.live | bit, self.back + 1);
        bit
    }

    /// `found` gets the place of each coefficient, and reads its value.
    #[inline(always)]
    fn pass(
        &mut self,
        bits: &mut LowWindow,
        mut found: impl FnMut(&mut LowWindow, u8) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut waiting = self.live;
        while waiting != 0 {
            let (index, others) = (waiting.trailing_zeros() as usize % 128, waiting & (waiting - 1));
            if !bits.flag() {
                waiting = others;
                continue;
            }
            let (group, number) = self.entries[index];
            match group {
                Group::Twenty => self.entries[index] = (Group::Sixteen, number + 4),
                Group::Sixteen => {
                    self.entries[index].0 = Group::Four;
                    for step in [4, 8, 12] {
                        waiting |= self.append((Group::Four, number + step));
                    }
                    continue;
                }
                Group::Four | Group::One => (self.live, waiting) = (self.live ^ waiting ^ others, others),
            }
            if let Group::One = group {
                found(bits, SCAN[usize::from(number % 64)])?;
                continue;
            }
            for number in number..number + 4 {
                if bits.flag() {
                    self.front -= 1;
                    self.entries[self.front] = (Group::One, number);
                    self.live |= 1 << self.front;
                } else {
                    found(bits, SCAN[usize::from(number % 64)])?;
                }
            }
        }
        ControlFlow::Continue(())
    }
}

/// The coefficients that have been found, in that order.
pub struct Found {
    places: [u8; 64],
    values: [i32; 64],
    count: usize,
}

impl Found {
    #[inline(always)]
    fn new() -> Self {
        Self { places: [0; 64], values: [0; 64], count: 0 }
    }

    #[inline(always)]
    fn push(&mut self, place: u8, value: i32) {
        (self.places[self.count % 64], self.values[self.count % 64]) = (place, value);
        self.count += 1;
    }

    #[inline(always)]
    fn iter(&self) -> impl Iterator<Item = (usize, i32)> {
        self.places.iter().map(|&place| usize::from(place % 64)).zip(self.values.iter().copied()).take(self.count)
    }

    /// All but the first of a DCT's.
    #[inline(always)]
    pub fn of_dct(bits: &mut LowWindow) -> Self {
        let (mut found, mut list) = (Self::new(), List::new(&[(Group::One, 1), (Group::One, 2), (Group::One, 3)]));
        for power in (0..bits.unsigned(4) as u32).rev() {
            let _ = list.pass(bits, |bits, place| {
                let magnitude = 1 << power | bits.unsigned(power);
                found.push(place, bits.with_sign(magnitude));
                ControlFlow::Continue(())
            });
        }
        found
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
pub fn add_residue(bits: &mut LowWindow, budget: usize, pixels: &mut [u8; 64]) {
    let (mut found, mut left) = (Found::new(), budget + 1);
    let mut spend = || {
        left -= 1;
        if left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let mut list = List::new(&[(Group::Four, 0)]);
    let _ = (0..=bits.unsigned(3)).rev().try_for_each(|power| {
        for value in &mut found.values[..found.count] {
            if bits.flag() {
                *value += value.signum() << power;
                spend()?;
            }
        }
        list.pass(bits, |bits, place| {
            found.push(place, bits.with_sign(1 << power));
            spend()
        })
    });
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
        let (found, mut pixels) = (Found::of_dct(&mut LowWindow::new(b"\x92\x1B\x06\x00")), [0; 64]);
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
