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

    /// Takes `value` as often as it comes next, up to `most` times, and says how often.
    #[inline(always)]
    pub fn skip_run(&mut self, value: T, most: usize) -> usize
    where
        T: PartialEq,
    {
        let count = self.values[self.taken..].iter().take(most).take_while(|&&next| next == value).count();
        self.taken += count;
        count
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
    /// Four bits for each, so that finding one needs no look into memory.
    symbols: u64,
}

impl Code {
    pub fn parse(bits: &mut LowWindow) -> Self {
        let (set, mut symbols) = (bits.unsigned(4), std::array::from_fn::<_, 16, _>(|symbol| symbol as u8));
        if set != 0 && bits.flag() {
            let (count, mut named) = (bits.unsigned(3) + 1, 0_u16);
            for symbol in &mut symbols[..count] {
                *symbol = bits.unsigned(4) as u8;
                named |= 1 << *symbol;
            }
            // The others follow in their order.
            for symbol in &mut symbols[count..] {
                *symbol = named.trailing_ones() as u8;
                named |= 1 << *symbol;
            }
        } else if set != 0 {
            for pass in 0..=bits.unsigned(2) {
                let before = symbols;
                for (merged, lists) in symbols.chunks_mut(2 << pass).zip(before.chunks(2 << pass)) {
                    merge(bits, lists.split_at(1 << pass), merged);
                }
            }
        }
        Self {
            leaves: &LEAVES[set],
            symbols: symbols.iter().rfold(0, |packed, &symbol| packed << 4 | u64::from(symbol)),
        }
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
        (self.symbols >> (4 * leaf % 64)) as u8 & 15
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
        assert_eq!((code.leaves, code.symbols), (&LEAVES[3], 0xECFD_89BA_6547_2301));
    }
}
