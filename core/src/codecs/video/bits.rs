// SPDX-License-Identifier: MPL-2.0

//! Bit readers for the inner loops. Past the end they yield zeros, and `check` then fails.

use super::{Damage, Painted};

#[inline(always)]
fn eight_bytes(data: &[u8], offset: usize) -> [u8; 8] {
    #[cold]
    fn near_the_end(rest: &[u8]) -> [u8; 8] {
        std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0))
    }
    match data.get(offset..offset + 8).and_then(|bytes| bytes.first_chunk()) {
        Some(&bytes) => bytes,
        None => near_the_end(data.get(offset..).unwrap_or_default()),
    }
}

/// Turns little-endian words of `N` bytes into what [`HighFirst`] reads.
pub fn swap_words<const N: usize>(data: &[u8]) -> Vec<u8> {
    let mut swapped = data.to_vec();
    swapped.resize(data.len().next_multiple_of(N), 0);
    for word in swapped.as_chunks_mut::<N>().0 {
        let bytes = *word;
        *word = std::array::from_fn(|index| bytes[N - 1 - index]);
    }
    swapped
}

/// Takes each byte from its highest bit down.
pub struct HighFirst<'a> {
    data: &'a [u8],
    /// Of the first byte that is not wholly in `window`.
    offset: usize,
    window: u64,
    available: u32,
}

impl<'a> HighFirst<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, offset: 0, window: 0, available: 0 }
    }

    /// At least the next 56 bits, at the top.
    #[inline(always)]
    pub fn peek(&mut self) -> u64 {
        self.window |= u64::from_be_bytes(eight_bytes(self.data, self.offset)) >> self.available;
        self.offset += (63 - self.available as usize) / 8;
        self.available |= 56;
        self.window
    }

    /// What has been peeked and not skipped, at the top.
    #[inline(always)]
    pub fn left(&self) -> u64 {
        self.window
    }

    /// No more than were peeked.
    #[inline(always)]
    pub fn skip(&mut self, count: u32) {
        self.window <<= count;
        self.available -= count;
    }

    /// 1 to 31 bits.
    #[inline(always)]
    pub fn unsigned(&mut self, count: u32) -> i32 {
        let value = self.peek() >> (64 - count);
        self.skip(count);
        value as i32
    }

    #[inline(always)]
    pub fn signed(&mut self, count: u32) -> i32 {
        self.unsigned(count) << (32 - count) >> (32 - count)
    }

    #[inline(always)]
    pub fn flag(&mut self) -> bool {
        self.unsigned(1) == 1
    }

    #[inline(always)]
    pub fn check(&self) -> Painted {
        if 8 * self.offset - self.available as usize > 8 * self.data.len() { Err(Damage::ENDS_EARLY) } else { Ok(()) }
    }
}

/// Takes each byte from its lowest bit up.
pub struct LowFirst<'a> {
    data: &'a [u8],
    pub position: usize,
}

impl<'a> LowFirst<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, position: 0 }
    }

    /// At least the next 57 bits, at the bottom.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        self.peek_at(self.position)
    }

    #[inline(always)]
    pub fn peek_at(&self, position: usize) -> u64 {
        u64::from_le_bytes(eight_bytes(self.data, position / 8)) >> (position % 8)
    }

    /// Up to 31 bits.
    #[inline(always)]
    pub fn unsigned(&mut self, count: u32) -> usize {
        let value = self.peek() & ((1 << count) - 1);
        self.position += count as usize;
        value as usize
    }

    #[inline(always)]
    pub fn signed(&mut self, count: u32) -> i32 {
        (self.unsigned(count) as i32) << (32 - count) >> (32 - count)
    }

    pub fn check(&self) -> Painted {
        if self.position > 8 * self.data.len() { Err(Damage::ENDS_EARLY) } else { Ok(()) }
    }
}

/// As [`LowFirst`], but it keeps its bits in a register, which suits many short codes in a row.
#[derive(Clone, Copy)]
pub struct LowWindow<'a> {
    data: &'a [u8],
    /// Of the first byte that is not wholly in `window`.
    offset: usize,
    window: u64,
    available: u32,
}

impl<'a> LowWindow<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, offset: 0, window: 0, available: 0 }
    }

    /// Makes at least 56 bits available.
    #[inline(always)]
    pub fn refill(&mut self) {
        self.window |= u64::from_le_bytes(eight_bytes(self.data, self.offset)) << self.available;
        self.offset += (63 - self.available as usize) / 8;
        self.available |= 56;
    }

    /// The next `count` of the available bits.
    #[inline(always)]
    pub fn peek(&self, count: u32) -> usize {
        (self.window & ((1 << count) - 1)) as usize
    }

    /// No more than are available.
    #[inline(always)]
    pub fn skip(&mut self, count: u32) {
        self.window >>= count;
        self.available -= count;
    }

    /// Up to 32 bits.
    #[inline(always)]
    pub fn unsigned(&mut self, count: u32) -> usize {
        self.refill();
        let value = self.peek(count);
        self.skip(count);
        value
    }

    #[inline(always)]
    pub fn flag(&mut self) -> bool {
        if self.available == 0 {
            self.refill();
        }
        let is_set = self.window & 1 != 0;
        self.skip(1);
        is_set
    }

    /// `magnitude`, with the sign that follows it unless it is 0.
    #[inline(always)]
    pub fn with_sign(&mut self, magnitude: usize) -> i32 {
        if self.available == 0 {
            self.refill();
        }
        let sign = -(self.peek(1) as i32);
        self.skip((magnitude != 0).into());
        (magnitude as i32 ^ sign) - sign
    }

    #[inline(always)]
    pub fn sign_and_magnitude(&mut self, count: u32) -> i32 {
        let magnitude = self.unsigned(count);
        self.with_sign(magnitude)
    }

    #[inline(always)]
    pub fn position(&self) -> usize {
        8 * self.offset - self.available as usize
    }

    /// Goes on to a multiple of 32 bits.
    pub fn align(&mut self) {
        self.unsigned((self.position().wrapping_neg() % 32) as u32);
    }

    pub fn is_at_end(&self) -> bool {
        self.position() >= 8 * self.data.len()
    }

    #[inline(always)]
    pub fn check(&self) -> Painted {
        if self.position() > 8 * self.data.len() { Err(Damage::ENDS_EARLY) } else { Ok(()) }
    }
}
