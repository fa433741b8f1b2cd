// SPDX-License-Identifier: MPL-2.0

//! Interplay's ACM: blocks of numbers, coded by columns, and a transform that runs on through all blocks.

use once_cell::sync::Lazy;

use crate::codecs::video::bits::LowWindow;
use crate::codecs::video::{Damage, Painted};
use crate::simd;

const BAD_CODE: Damage = Damage("a block of sound with an unknown code");
const LOOKED_AT: u32 = 7;
const FIRST_TABLE: usize = 17;

/// What the next bits of a column give. A `count` of 0 is damage.
#[derive(Clone, Copy, Default)]
struct Entry {
    numbers: [i16; 3],
    count: u8,
    length: u8,
}

impl Entry {
    /// `count` digits of `base`, in a field of `length` bits.
    fn of_digits(bits: usize, length: u8, base: usize, count: u8) -> Self {
        let value = bits % (1 << length);
        let numbers = [1, base, base * base].map(|weight| (value / weight % base) as i16 - base as i16 / 2);
        Self { numbers, count: if value < base.pow(count.into()) { count } else { 0 }, length }
    }

    /// A 0 bit for zero, and a 1 bit before the others. `others` gives their number and length.
    fn of_zero_or(bits: usize, others: fn(usize) -> (i16, u8)) -> Self {
        let (number, length) = if bits & 1 == 0 { (0, 0) } else { others(bits >> 1) };
        Self { numbers: [number, 0, 0], count: 1, length: length + 1 }
    }

    /// One more bit in front, which as 0 gives two zeros.
    fn of_two_zeros_or(bits: usize, others: fn(usize) -> (i16, u8)) -> Self {
        let rest = Self::of_zero_or(bits >> 1, others);
        if bits & 1 == 0 {
            Self { numbers: [0; 3], count: 2, length: 1 }
        } else {
            Self { length: rest.length + 1, ..rest }
        }
    }

    fn new(code: usize, bits: usize) -> Self {
        let others: fn(usize) -> (i16, u8) = match code {
            17 | 18 => |bits| ([-1, 1][bits % 2], 1),
            20 | 21 => |bits| ([-2, -1, 1, 2][bits % 4], 2),
            23 | 24 => {
                |bits| if bits & 1 == 0 { ([-1, 1][bits / 2 % 2], 2) } else { ([-3, -2, 2, 3][bits / 2 % 4], 3) }
            }
            _ => |bits| ([-4, -3, -2, -1, 1, 2, 3, 4][bits % 8], 3),
        };
        match code {
            17 | 20 | 23 | 26 => Self::of_two_zeros_or(bits, others),
            18 | 21 | 24 | 27 => Self::of_zero_or(bits, others),
            19 => Self::of_digits(bits, 5, 3, 3),
            22 => Self::of_digits(bits, 7, 5, 3),
            29 => Self::of_digits(bits, 7, 11, 2),
            _ => Self::default(),
        }
    }
}

/// For the codes from [`FIRST_TABLE`] on.
static TABLES: Lazy<[[Entry; 1 << LOOKED_AT]; 15]> =
    Lazy::new(|| std::array::from_fn(|table| std::array::from_fn(|bits| Entry::new(FIRST_TABLE + table, bits))));

/// `column` has room for two numbers beyond its `rows`.
#[inline(always)]
fn read_column(bits: &mut LowWindow, column: &mut [i16], rows: usize) -> Painted {
    match bits.unsigned(5) {
        0 => column.fill(0),
        1 | 2 => return Err(BAD_CODE),
        width @ ..FIRST_TABLE => {
            column[..rows].fill_with(|| bits.unsigned(width as u32).wrapping_sub(1 << (width - 1)) as i16)
        }
        code => {
            let (table, mut row) = (&TABLES[code - FIRST_TABLE], 0);
            while row < rows {
                bits.refill();
                let entry = table[bits.peek(LOOKED_AT)];
                if entry.count == 0 {
                    return Err(BAD_CODE);
                }
                bits.skip(entry.length.into());
                column[row..row + 3].copy_from_slice(&entry.numbers);
                row += usize::from(entry.count);
            }
        }
    }
    Ok(())
}

#[derive(Clone)]
pub struct Decoder {
    level: u32,
    rows: usize,
    /// The last inputs of each pass, twice as many as its stride.
    history: Vec<i32>,
}

impl Decoder {
    pub fn new(level: u32, rows: usize) -> Self {
        Self { level, rows, history: vec![0; (2 << level) - 2] }
    }

    pub fn block_values(&self) -> usize {
        self.rows << self.level
    }

    pub fn most_block_bytes(&self) -> usize {
        (20 + ((5 + 16 * self.rows) << self.level)).div_ceil(8)
    }

    pub fn memory_size(&self) -> usize {
        size_of_val(&self.history[..])
    }

    /// Appends the block's values, by rows.
    pub fn read_block(&self, stream: &mut LowWindow, values: &mut Vec<i32>) -> Painted {
        let (mut bits, mut column, start) = (*stream, vec![0; self.rows + 2], values.len());
        values.resize(start + self.block_values(), 0);
        bits.unsigned(4);
        let step = bits.unsigned(16) as i16;
        for index in 0..1 << self.level {
            read_column(&mut bits, &mut column, self.rows)?;
            for (row, number) in values[start..].chunks_exact_mut(1 << self.level).zip(&column) {
                row[index] = number.wrapping_mul(step).into();
            }
        }
        *stream = bits;
        Ok(())
    }

    /// Appends the samples that whole blocks of `values` give.
    pub fn transform(&mut self, values: &[i32], samples: &mut Vec<i16>) {
        // Before the values there is room for any pass's history.
        let front = 1 << self.level;
        let mut input = [&vec![0; front], values].concat();
        let mut output = input.clone();
        simd::widest(
            #[inline(always)]
            || {
                let mut histories = &mut self.history[..];
                for stride in (0..self.level).rev().map(|pass| 1 << pass) {
                    let (history, later) = histories.split_at_mut(2 * stride);
                    let all = &mut input[front - 2 * stride..];
                    all[..2 * stride].copy_from_slice(history);
                    history.copy_from_slice(&all[values.len()..]);
                    pass(all, stride, &mut output[front..]);
                    if 2 * stride == front {
                        output[front..].iter_mut().step_by(stride).for_each(|value| *value = value.wrapping_add(1));
                    }
                    std::mem::swap(&mut input, &mut output);
                    histories = later;
                }
                samples.extend(input[front..].iter().map(|value| (value >> self.level) as i16));
            },
        );
    }
}

/// `input` begins two strides before `output`.
#[inline(always)]
fn pass(input: &[i32], stride: usize, output: &mut [i32]) {
    let count = output.len();
    let (earliest, middle, latest) = (&input[..count], &input[stride..][..count], &input[2 * stride..][..count]);
    for index in 0..count {
        let (outer, doubled) = (earliest[index].wrapping_add(latest[index]), middle[index].wrapping_mul(2));
        output[index] =
            if index as u32 & stride as u32 == 0 { doubled.wrapping_add(outer) } else { doubled.wrapping_sub(outer) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_of_four_codes() -> Painted {
        let (mut decoder, mut values, mut samples) = (Decoder::new(2, 4), Vec::new(), Vec::new());
        decoder.read_block(&mut LowWindow::new(b"\x43\x06\x40\x1E\x41\xA3\x37\x8B\x06"), &mut values)?;
        decoder.transform(&values, &mut samples);
        assert_eq!(samples, [175, 350, 500, 650, 550, 450, 200, -50, -225, -425, -525, -825, -475, -475, -50, 175]);
        Ok(())
    }
}
