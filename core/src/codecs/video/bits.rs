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
