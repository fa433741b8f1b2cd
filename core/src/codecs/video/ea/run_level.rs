// SPDX-License-Identifier: MPL-2.0

//! Reads a block's runs and levels, as TQI, MAD and MDEC store them.

use fearless_simd::Simd;

use super::codes::{CODES, COLUMNS, Codes, END, ESCAPE, SHORT_BITS, level_of_column};
use super::macroblocks::Place;
use super::transform;
use crate::codecs::video::bits::HighFirst;
use crate::codecs::video::blocks::Block;
use crate::codecs::video::{Damage, Painted, ZIGZAG};

/// Rounds down to an odd number, as MPEG-1 does.
#[inline(always)]
pub fn odd(magnitude: i32) -> i32 {
    (magnitude - 1) | 1
}

/// What the three codecs do differently.
pub trait Dialect {
    /// As wide as the codec's transform takes it.
    type Coefficient: Coefficient;

    /// By position: where a coefficient is stored.
    const PLACES: [u8; 64] = ZIGZAG;

    /// The length of the fields at the top of `window`, their run, and their signed level.
    fn parse_escape(window: u64) -> (u32, usize, i32);

    fn scale(magnitude: i32, step: i32, _is_escape: bool) -> i32 {
        odd((magnitude * step) >> 4)
    }
}

pub trait Coefficient: Copy + Default + Into<i32> {
    fn wrapping_from(value: i32) -> Self;
}

impl Coefficient for i32 {
    #[inline(always)]
    fn wrapping_from(value: i32) -> Self {
        value
    }
}

impl Coefficient for i16 {
    #[inline(always)]
    fn wrapping_from(value: i32) -> Self {
        value as i16
    }
}

/// What a level becomes at one position.
#[derive(Clone, Copy, Default)]
struct Scaled<C> {
    value: C,
    /// As wide as the value, so that a table of these is quick to fill.
    place: C,
}

impl<C: Coefficient> Scaled<C> {
    #[inline(always)]
    fn new<D: Dialect>(level: i32, position: usize, step: i32, is_escape: bool) -> Self {
        let sign = level >> 31;
        let value = (D::scale(level.abs(), step, is_escape) ^ sign) - sign;
        Self { value: C::wrapping_from(value), place: C::wrapping_from(D::PLACES[position].into()) }
    }

    #[inline(always)]
    fn store(self, block: &mut Block<C>) {
        block.as_flattened_mut()[self.place.into() as usize % 64] = self.value;
    }
}

pub struct Blocks<D: Dialect> {
    codes: &'static Codes,
    /// By position.
    steps: [i32; 64],
    /// For the short codes.
    scaled: [[Scaled<D::Coefficient>; COLUMNS]; 64],
}

impl<D: Dialect> Blocks<D> {
    #[inline(always)]
    pub fn new(step: impl Fn(usize) -> i32) -> Self {
        let (steps, mut scaled) = (std::array::from_fn(step), [[Scaled::default(); COLUMNS]; 64]);
        for (position, (row, step)) in scaled.iter_mut().zip(steps).enumerate() {
            for (column, scaled) in row.iter_mut().enumerate() {
                *scaled = Scaled::new::<D>(level_of_column(column), position, step, false);
            }
        }
        Self { codes: &CODES, steps, scaled }
    }

    /// Reads what follows a block's DC. False if that is only its end.
    #[inline(always)]
    pub fn read(&self, bits: &mut HighFirst, block: &mut Block<D::Coefficient>) -> Painted<bool> {
        const PAST_THE_END: Damage = Damage("a coefficient past the end of its block");
        let is_next = |bits: &HighFirst, (code, length): (u16, u32)| bits.left() >> (64 - length) == u64::from(code);
        let mut position = 0;
        loop {
            position = self.read_short_codes(bits, block, position);
            if is_next(bits, END) {
                bits.skip(END.1);
                return Ok(position > 0);
            }
            let (window, is_escape) = (bits.peek(), is_next(bits, ESCAPE));
            let (length, advance, level) = if is_escape {
                let (length, run, level) = D::parse_escape(window << ESCAPE.1);
                (ESCAPE.1 + length, run + 1, level)
            } else if let Some(code) = self.codes.long(window) {
                let sign = ((window << code.length).cast_signed() >> 63) as i32 | 1;
                (u32::from(code.length) + 1, code.advance.into(), sign * i32::from(code.magnitude))
            } else if self.codes.pair_lengths[(window >> (64 - SHORT_BITS)) as usize] > 0 {
                return Err(PAST_THE_END);
            } else {
                return Err(bits.check().err().unwrap_or(Damage("a code that does not exist")));
            };
            bits.skip(length);
            position += advance;
            let &step = self.steps.get(position).ok_or(PAST_THE_END)?;
            Scaled::new::<D>(level, position, step, is_escape).store(block);
        }
    }

    /// Stops before the first code that does not begin a pair with room in the block, and gives the position.
    #[inline(always)]
    fn read_short_codes(&self, bits: &mut HighFirst, block: &mut Block<D::Coefficient>, position: usize) -> usize {
        const PAIRS_IN_A_PEEK: usize = 4;
        let (scaled, mut row) = (self.scaled.as_flattened(), position * COLUMNS);
        loop {
            bits.peek();
            for _ in 0..PAIRS_IN_A_PEEK {
                let index = (bits.left() >> (64 - SHORT_BITS)) as usize;
                let (length, pair) = (self.codes.pair_lengths[index], &self.codes.pairs[index]);
                let end = row + usize::from(pair.last);
                let Some(last) = scaled.get(end) else { return row / COLUMNS };
                bits.skip(length.into());
                // A lone code is stored twice, which spares a branch that nothing could predict.
                scaled[(row + usize::from(pair.first)) % scaled.len()].store(block);
                last.store(block);
                row = end - end % COLUMNS;
            }
        }
    }
}

impl<D: Dialect<Coefficient = i32>> Blocks<D> {
    /// Reads the rest of a block, and paints it through EA's transform. `block` is all zeros, before and after.
    #[inline(always)]
    pub fn paint(
        &self,
        simd: impl Simd,
        bits: &mut HighFirst,
        block: &mut Block,
        level: i32,
        place: Place,
        pixels: &mut [u8],
    ) -> Painted {
        if self.read(bits, block)? {
            block[0][0] = level.wrapping_mul(16).wrapping_add(4);
            place.write(pixels, &transform::ea(simd, block));
        } else {
            place.fill(pixels, level);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codecs::video::ea::codes::GROUPS;

    struct Plain;

    impl Dialect for Plain {
        type Coefficient = i32;

        fn parse_escape(window: u64) -> (u32, usize, i32) {
            (8, (window >> 62) as usize, ((window << 2).cast_signed() >> 58) as i32)
        }

        fn scale(magnitude: i32, step: i32, _is_escape: bool) -> i32 {
            magnitude * step
        }
    }

    /// Without tables. The step is the position.
    fn read_one_by_one(bits: &mut HighFirst) -> Option<Block> {
        let (mut block, mut position) = (Block::default(), 0);
        let take = |bits: &mut HighFirst, (prefix, length): (u16, u32)| {
            let is_there = bits.peek() >> (64 - length) == u64::from(prefix);
            bits.skip(if is_there { length } else { 0 });
            is_there
        };
        while !take(bits, END) {
            let (run, level) = if take(bits, ESCAPE) {
                (bits.unsigned(2), bits.signed(6))
            } else {
                let (.., runs, levels) = GROUPS.iter().find(|group| take(bits, (group.0, group.1)))?;
                let choice = if runs.len() > 1 { bits.unsigned(runs.len().ilog2()) as usize } else { 0 };
                (runs[choice].into(), i32::from(levels[choice]) * (1 - 2 * bits.unsigned(1)))
            };
            position += run + 1;
            block.as_flattened_mut()[usize::from(*ZIGZAG.get(position as usize)?)] = level * position;
        }
        Some(block)
    }

    #[test]
    fn any_codes_give_what_they_give_one_by_one() {
        let (mut random, blocks) = (fastrand::Rng::with_seed(1), Blocks::<Plain>::new(|position| position as i32));
        for round in 0..20_000 {
            // Few ones make long codes, and many make long blocks.
            let mut byte = || match round % 3 {
                0 => random.u8(..),
                1 => random.u8(..) & random.u8(..),
                _ => !(random.u8(..) & random.u8(..) & random.u8(..) & random.u8(..)),
            };
            let data: [u8; 200] = std::array::from_fn(|_| byte());
            let (mut bits, mut expected_bits, mut block) =
                (HighFirst::new(&data), HighFirst::new(&data), Block::default());
            let read = blocks.read(&mut bits, &mut block).ok().map(|_| block);
            assert_eq!(read, read_one_by_one(&mut expected_bits));
            assert!(read.is_none() || bits.unsigned(31) == expected_bits.unsigned(31));
        }
    }
}
