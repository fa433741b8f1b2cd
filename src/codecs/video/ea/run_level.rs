// SPDX-License-Identifier: MPL-2.0

//! Reads a block's runs and levels, as TQI, MAD and MDEC store them.

use super::codes::{CODES, Code, Codes, END, ESCAPE, SHORT_BITS};
use super::macroblocks::Place;
use super::transform::Ea;
use crate::codecs::video::bits::HighFirst;
use crate::codecs::video::lanes::{Block, Kernel};
use crate::codecs::video::{Damage, Painted, ZIGZAG};

/// Rounds down to an odd number, as MPEG-1 does.
#[inline(always)]
pub fn odd(magnitude: i32) -> i32 {
    (magnitude - 1) | 1
}

/// What the three codecs do differently.
pub trait Dialect {
    /// By position: where a coefficient is stored.
    const PLACES: [u8; 64] = ZIGZAG;

    /// The length of the fields at the top of `window`, their run, and their signed level.
    fn parse_escape(window: u64) -> (u32, usize, i32);

    fn scale(magnitude: i32, step: i32, _is_escape: bool) -> i32 {
        odd((magnitude * step) >> 4)
    }
}

/// As wide as the codec's transform takes it.
pub trait Coefficient {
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

pub struct Blocks {
    codes: &'static Codes,
    /// By position.
    steps: [i32; 64],
}

impl Blocks {
    pub fn new(step: impl Fn(usize) -> i32) -> Self {
        Self { codes: &CODES, steps: std::array::from_fn(step) }
    }

    /// Reads what follows a block's DC. False if that is only its end.
    #[inline(always)]
    pub fn read<D: Dialect>(&self, bits: &mut HighFirst, block: &mut Block<impl Coefficient>) -> Painted<bool> {
        let mut position = 0;
        loop {
            let code = self.read_short_codes::<D>(bits, block, &mut position);
            if u32::from(code.length) == END.1 {
                bits.skip(END.1);
                return Ok(position > 0);
            }
            let window = bits.peek();
            let is_escape = code.level == 0 && u32::from(code.length) == ESCAPE.1;
            let (length, advance, magnitude, sign) = if is_escape {
                let (length, run, level) = D::parse_escape(window << ESCAPE.1);
                (ESCAPE.1 + length, run + 1, level.abs(), level >> 31)
            } else {
                let code = if code.level == 0 { self.codes.long[usize::from((window >> 48) as u8)] } else { code };
                if code.level == 0 {
                    return Err(bits.check().err().unwrap_or(Damage("a code that does not exist")));
                }
                (code.length.into(), code.advance.into(), code.level.into(), sign(window, code.length))
            };
            bits.skip(length);
            position += advance;
            let &step = self.steps.get(position).ok_or(Damage("a coefficient past the end of its block"))?;
            store(block, D::PLACES[position], D::scale(magnitude, step, is_escape), sign);
        }
    }

    /// Stops before the first code that does not begin a pair with room in the block, and gives that.
    #[inline(always)]
    fn read_short_codes<D: Dialect>(
        &self,
        bits: &mut HighFirst,
        block: &mut Block<impl Coefficient>,
        position: &mut usize,
    ) -> Code {
        const PAIRS_IN_A_PEEK: usize = 4;
        loop {
            bits.peek();
            for _ in 0..PAIRS_IN_A_PEEK {
                let window = bits.left();
                let index = (window >> (64 - SHORT_BITS)) as usize;
                let (length, pair, code) =
                    (self.codes.pair_lengths[index], self.codes.pairs[index], &self.codes.short[index]);
                let next = *position + usize::from(pair.advance);
                let Some(&last_step) = self.steps.get(next) else { return *code };
                let first = (*position + usize::from(code.advance)) % 64;
                bits.skip(length.into());
                // A lone code is stored twice, which spares a branch that nothing could predict.
                store(
                    block,
                    D::PLACES[first],
                    D::scale(code.level.into(), self.steps[first], false),
                    sign(window, code.length),
                );
                store(block, D::PLACES[next], D::scale(pair.last_level.into(), last_step, false), sign(window, length));
                *position = next;
            }
        }
    }

    /// Reads the rest of a block, and paints it through EA's transform. `block` is all zeros, before and after.
    #[inline(always)]
    pub fn paint<D: Dialect>(
        &self,
        bits: &mut HighFirst,
        block: &mut Block,
        level: i32,
        place: Place,
        pixels: &mut [u8],
    ) -> Painted {
        if self.read::<D>(bits, block)? {
            block[0][0] = level.wrapping_mul(16).wrapping_add(4);
            place.write(pixels, &Ea(block).run_widest());
        } else {
            place.fill(pixels, level);
        }
        Ok(())
    }
}

/// `sign` is 0 or -1.
#[inline(always)]
fn store<C: Coefficient>(block: &mut Block<C>, place: u8, magnitude: i32, sign: i32) {
    block.as_flattened_mut()[usize::from(place % 64)] = C::wrapping_from((magnitude ^ sign) - sign);
}

/// 0 or -1: the last of `length` bits at the top of `window`.
#[inline(always)]
fn sign(window: u64, length: u8) -> i32 {
    ((window << (length - 1)).cast_signed() >> 63) as i32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codecs::video::ea::codes::GROUPS;

    struct Plain;

    impl Dialect for Plain {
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
        let (mut random, blocks) = (fastrand::Rng::with_seed(1), Blocks::new(|position| position as i32));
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
            let read = blocks.read::<Plain>(&mut bits, &mut block).ok().map(|_| block);
            assert_eq!(read, read_one_by_one(&mut expected_bits));
            assert!(read.is_none() || bits.unsigned(31) == expected_bits.unsigned(31));
        }
    }
}
