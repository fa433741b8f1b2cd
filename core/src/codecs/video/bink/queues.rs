// SPDX-License-Identifier: MPL-2.0

//! The queues through which most values reach the blocks, and the codes in which they are stored.

use super::tables::{LEAVES, LONGEST_CODE};
use crate::codecs::video::bits::LowWindow;
use crate::codecs::video::{Damage, Painted};

/// The values of one refill.
#[derive(Default)]
pub struct Queue<T> {
    values: Vec<T>,
    taken: usize,
    is_closed: bool,
}

impl<T: Copy> Queue<T> {
    const EMPTY: Damage = Damage("a block whose values have run out");

    #[inline(always)]
    pub fn next(&mut self) -> Painted<T> {
        let value = *self.values.get(self.taken).ok_or(Self::EMPTY)?;
        self.taken += 1;
        Ok(value)
    }

    #[inline(always)]
    pub fn take(&mut self, count: usize) -> Painted<&[T]> {
        let values = self.values.get(self.taken..self.taken + count).ok_or(Self::EMPTY)?;
        self.taken += count;
        Ok(values)
    }

    #[inline(always)]
    pub fn array<const N: usize>(&mut self) -> Painted<[T; N]> {
        self.take(N)?.try_into().map_err(|_| Self::EMPTY)
    }

    /// Unless it is closed or still holds values, reads a count and has `read` add that many. 0 closes it.
    #[inline(always)]
    pub fn refill(
        &mut self,
        bits: &mut LowWindow,
        read_count: impl FnOnce(&mut LowWindow) -> usize,
        read: impl FnOnce(&mut LowWindow, usize, &mut Vec<T>) -> Painted,
    ) -> Painted {
        if self.is_closed || self.taken < self.values.len() {
            return Ok(());
        }
        let count = read_count(bits);
        (self.taken, self.is_closed) = (0, count == 0);
        self.values.clear();
        if count > 0 {
            read(bits, count, &mut self.values)?;
        }
        bits.check()
    }
}

/// One of the constant sets, and the symbol that each of its leaves gives.
pub struct Code {
    leaves: &'static [(u8, u8); 1 << LONGEST_CODE],
    symbols: [u8; 16],
}

impl Code {
    pub fn parse(bits: &mut LowWindow) -> Self {
        let (set, mut symbols) = (bits.unsigned(4), std::array::from_fn(|symbol| symbol as u8));
        if set != 0 && bits.flag() {
            let named: Vec<_> = (0..=bits.unsigned(3)).map(|_| bits.unsigned(4) as u8).collect();
            let mut all = named.iter().copied().chain((0..16).filter(|symbol| !named.contains(symbol)));
            symbols.fill_with(|| all.next().unwrap_or(0));
        } else if set != 0 {
            for pass in 0..=bits.unsigned(2) {
                let before = symbols;
                for (merged, lists) in symbols.chunks_mut(2 << pass).zip(before.chunks(2 << pass)) {
                    merge(bits, lists.split_at(1 << pass), merged);
                }
            }
        }
        Self { leaves: &LEAVES[set], symbols }
    }

    #[inline(always)]
    pub fn read(&self, bits: &mut LowWindow) -> u8 {
        bits.refill();
        self.read_available(bits)
    }

    /// A refill serves eight of these.
    #[inline(always)]
    pub fn read_available(&self, bits: &mut LowWindow) -> u8 {
        let (leaf, length) = self.leaves[bits.peek(LONGEST_CODE)];
        bits.skip(length.into());
        self.symbols[usize::from(leaf & 15)]
    }
}

fn merge<'a>(bits: &mut LowWindow, (mut left, mut right): (&'a [u8], &'a [u8]), merged: &mut [u8]) {
    for symbol in merged {
        let list = if left.is_empty() || (!right.is_empty() && bits.flag()) { &mut right } else { &mut left };
        (*symbol, *list) = (list[0], &list[1..]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_are_shuffled_by_merging() {
        let code = Code::parse(&mut LowWindow::new(b"\xA3\x6D\xB2\x0C"));
        assert_eq!((code.leaves, code.symbols), (&LEAVES[3], [1, 0, 3, 2, 7, 4, 5, 6, 10, 11, 9, 8, 13, 15, 12, 14]));
    }
}
