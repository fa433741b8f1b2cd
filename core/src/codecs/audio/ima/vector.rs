// SPDX-License-Identifier: MPL-2.0

//! IMA, 32 codes at a time. The step index and the predictor are both running sums, which vectors can form
//! as long as only the index's lower bound is met. A block that meets another bound is given back.
//!
//! Each half of a vector has 16 codes: those of one channel, or in mono the earlier and the later ones.

use std::array::from_fn;

use bytemuck::cast;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i8x32, i16x16, u8x32, u16x16};

use super::{INDEX_CHANGES, LAST_INDEX, STEPS, Variant};
use crate::codecs::audio::{History, Nibbles};
use crate::simd::{pair_halves, zip_halves};

/// The bytes that are decoded, or given up on, together.
pub const BLOCK: usize = 16;

/// In blocks. What follows a block that is given back has been worked on in vain.
const BATCH: usize = 8;

type Table = [u8; 16];

#[derive(Clone, Copy)]
struct Block<S: Simd> {
    codes: u8x32<S>,
    indices_before: i8x32<S>,
    indices_after: i8x32<S>,
    /// The bits of all the deltas' sizes together.
    sizes: i16x16<S>,
    /// For the first eight codes of each half, and for the others.
    deltas: [i16x16<S>; 2],
}

/// The low and the high bytes of the steps, in rows of 16.
static STEP_ROWS: [[Table; 2]; LAST_INDEX / 16 + 1] = {
    let mut rows = [[[0; 16]; 2]; LAST_INDEX / 16 + 1];
    let mut index = 0;
    while index <= LAST_INDEX {
        rows[index / 16][0][index % 16] = STEPS[index] as u8;
        rows[index / 16][1][index % 16] = (STEPS[index] >> 8) as u8;
        index += 1;
    }
    rows
};

/// Decodes whole blocks up to the first that needs clamping, and says how many bytes that was.
pub fn decode(level: Level, variant: Variant, data: &[u8], history: &mut [History], out: &mut [i16]) -> usize {
    if history.iter().any(|&[predictor, _]| i16::try_from(predictor).is_err()) {
        return 0;
    }
    if let [mono] = history {
        return dispatch!(level, simd => decode_blocks(simd, variant, data, std::array::from_mut(mono), out));
    }
    let Ok(stereo) = history.try_into() else { return 0 };
    dispatch!(level, simd => decode_blocks::<_, 2>(simd, variant, data, stereo, out))
}

#[inline(always)]
fn decode_blocks<S: Simd, const CHANNELS: usize>(
    simd: S,
    variant: Variant,
    data: &[u8],
    history: &mut [History; CHANNELS],
    out: &mut [i16],
) -> usize {
    let [bytes_of_codes, is_high_nibble] = places::<CHANNELS>(variant.nibbles);
    let is_high_nibble = u8x32::simd_from(simd, is_high_nibble).simd_eq(1);
    let sides = [history[0], history[CHANNELS - 1]];
    let mut index = i8x32::simd_from(simd, cast::<_, [i8; 32]>(sides.map(|[_, index]| [index as i8; 16])));
    let mut predictor = i16x16::simd_from(simd, cast::<_, [i16; 16]>(sides.map(|[last, _]| [last as i16; 8])));
    let (blocks, out) = (data.as_chunks::<BLOCK>().0, out.as_chunks_mut::<{ 2 * BLOCK }>().0);
    let blank = Block {
        codes: index.bitcast(),
        indices_before: index,
        indices_after: index,
        sizes: predictor,
        deltas: [predictor; 2],
    };
    let (mut batch, mut done) = ([blank; BATCH], 0);
    // In three short loops, whose rounds the processor overlaps better than those of one long loop.
    'batches: for (blocks, out) in blocks.chunks(BATCH).zip(out.chunks_mut(BATCH)) {
        let (batch, mut start) = (&mut batch[..blocks.len().min(out.len())], index);
        for (block, &bytes) in batch.iter_mut().zip(blocks) {
            let bytes = look_up(bytes, bytes_of_codes.simd_into(simd));
            block.codes = is_high_nibble.select((bytes.bitcast::<u16x16<S>>() >> 4).bitcast(), bytes) & 15;
            (block.indices_before, block.indices_after) = indices::<S, CHANNELS>(block.codes, start);
            start = last_of_channel::<S, _, CHANNELS>(last_byte(block.indices_after));
        }
        for block in batch.iter_mut() {
            (block.sizes, block.deltas) = deltas(block.codes, block.indices_before);
        }
        for (block, out) in batch.iter().zip(out) {
            let samples = add_up::<S, CHANNELS>(block.deltas, predictor);
            let is_past_last = block.indices_after.simd_gt(LAST_INDEX as i8).any_true();
            if is_past_last || (!variant.wraps && may_have_overflowed(block, samples)) {
                break 'batches;
            }
            index = last_of_channel::<S, _, CHANNELS>(last_byte(block.indices_after));
            predictor = last_of_channel::<S, _, CHANNELS>(last_word(samples[1]));
            *out = in_order::<S, CHANNELS>(samples);
            done += BLOCK;
        }
    }
    let (predictors, indices) = (predictor.to_array(), index.to_array());
    *history = from_fn(|channel| [predictors[8 * channel].into(), indices[16 * channel].into()]);
    done
}

/// For each code, its byte in the block, and 1 if it is that byte's high nibble.
#[inline]
fn places<const CHANNELS: usize>(order: Nibbles) -> [[u8; 32]; 2] {
    let in_pairs = |is_high_first: bool| {
        let byte = |code: usize| if CHANNELS == 2 { code % 16 / 2 * 2 + code / 16 } else { code / 2 };
        [from_fn(|code| byte(code) as u8), from_fn(|code| u8::from((code % 2 == 0) == is_high_first))]
    };
    match order {
        Nibbles::HighFirst if CHANNELS == 2 => [from_fn(|code| code as u8 % 16), from_fn(|code| u8::from(code < 16))],
        Nibbles::LowFirstPairs => in_pairs(false),
        _ => in_pairs(true),
    }
}

/// For indices below 16.
#[inline(always)]
fn look_up<S: Simd>(table: Table, indices: u8x32<S>) -> u8x32<S> {
    u8x32::block_splat(table.simd_into(indices.simd)).swizzle_dyn_within_blocks(indices)
}

#[inline(always)]
fn last_byte<S: Simd>(halves: i8x32<S>) -> i8x32<S> {
    halves.swizzle_dyn_within_blocks(15)
}

#[inline(always)]
fn last_word<S: Simd>(halves: i16x16<S>) -> i16x16<S> {
    halves.swizzle_dyn_within_blocks(cast::<_, [u8; 32]>([[14_u8, 15]; 16]))
}

#[inline(always)]
fn last_of_channel<S: Simd, V, const CHANNELS: usize>(halves: V) -> V
where
    V: SimdSplit<S, Split: SimdCombine<S, Combined = V>>,
{
    if CHANNELS == 2 { halves } else { pair_halves(halves, halves).1 }
}

/// The step index before and after each code.
#[inline(always)]
fn indices<S: Simd, const CHANNELS: usize>(codes: u8x32<S>, mut start: i8x32<S>) -> (i8x32<S>, i8x32<S>) {
    // Slid in from these, each half moves on by 1, 2, 4 and 8 codes.
    let zeros = i8x32::splat(codes.simd, 0);
    let mut moved: i8x32<S> = look_up(from_fn(|code| INDEX_CHANGES[code % 8] as u8), codes).bitcast();
    moved = moved.saturating_add(zeros.slide_within_blocks::<15>(moved));
    moved = moved.saturating_add(zeros.slide_within_blocks::<14>(moved));
    moved = moved.saturating_add(zeros.slide_within_blocks::<12>(moved));
    moved = moved.saturating_add(zeros.slide_within_blocks::<8>(moved));
    let mut lowest = moved.min(zeros.slide_within_blocks::<15>(moved));
    lowest = lowest.min(zeros.slide_within_blocks::<14>(lowest));
    lowest = lowest.min(zeros.slide_within_blocks::<12>(lowest));
    lowest = lowest.min(zeros.slide_within_blocks::<8>(lowest));
    // An index that has stopped at 0 did so last where the sum was lowest.
    let since_zero = moved.saturating_sub(lowest);
    if CHANNELS == 1 {
        start = pair_halves(start, last_byte(start.saturating_add(moved).max(since_zero))).0;
    }
    let after = start.saturating_add(moved).max(since_zero);
    (start.slide_within_blocks::<15>(after), after)
}

/// [`Block::sizes`] and [`Block::deltas`].
#[inline(always)]
fn deltas<S: Simd>(codes: u8x32<S>, indices: i8x32<S>) -> (i16x16<S>, [i16x16<S>; 2]) {
    let columns = indices.bitcast::<u8x32<S>>() & 15;
    let (mut low, mut high) = (look_up(STEP_ROWS[0][0], columns), u8x32::splat(codes.simd, 0));
    for (row, &[low_row, high_row]) in STEP_ROWS.iter().enumerate().skip(1) {
        let has_reached = indices.simd_gt(16 * row as i8 - 1);
        low = has_reached.select(look_up(low_row, columns), low);
        if high_row != [0; 16] {
            high = has_reached.select(look_up(high_row, columns), high);
        }
    }
    let (steps, codes) = (zip_halves(low, high), zip_halves(codes, codes));
    let first = shift_and_add::<S>(steps.0.bitcast(), codes.0.bitcast());
    let second = shift_and_add::<S>(steps.1.bitcast(), codes.1.bitcast());
    (first.0 | second.0, [first.1, second.1])
}

/// The sizes of the deltas, and the deltas. Only the low four bits of `codes` count.
#[inline(always)]
fn shift_and_add<S: Simd>(steps: i16x16<S>, codes: i16x16<S>) -> (i16x16<S>, i16x16<S>) {
    let large = (steps & spread_bit(codes, 2)) + ((steps >> 1) & spread_bit(codes, 1));
    let size = large + ((steps >> 2) & spread_bit(codes, 0)) + (steps >> 3);
    let sign = spread_bit(codes, 3);
    (size, (size ^ sign) - sign)
}

/// All ones where `bit` is set.
#[inline(always)]
fn spread_bit<S: Simd>(codes: i16x16<S>, bit: u32) -> i16x16<S> {
    codes << (15 - bit) >> 15
}

#[inline(always)]
fn running_sums<S: Simd>(mut sums: i16x16<S>) -> i16x16<S> {
    let zeros = i16x16::splat(sums.simd, 0);
    sums += zeros.slide_within_blocks::<7>(sums);
    sums += zeros.slide_within_blocks::<6>(sums);
    sums + zeros.slide_within_blocks::<4>(sums)
}

/// The samples, wrapped to 16 bits.
#[inline(always)]
fn add_up<S: Simd, const CHANNELS: usize>(deltas: [i16x16<S>; 2], mut start: i16x16<S>) -> [i16x16<S>; 2] {
    let first = running_sums(deltas[0]);
    let second = running_sums(deltas[1]) + last_word(first);
    if CHANNELS == 1 {
        start += pair_halves(i16x16::splat(start.simd, 0), last_word(second)).0;
    }
    [first + start, second + start]
}

#[inline(always)]
fn may_have_overflowed<S: Simd>(block: &Block<S>, [first, second]: [i16x16<S>; 2]) -> bool {
    // Undoing a step that wrapped wraps again, and then has another sign than undoing it with saturation.
    let first = first.saturating_sub(block.deltas[0]) ^ (first - block.deltas[0]);
    let second = second.saturating_sub(block.deltas[1]) ^ (second - block.deltas[1]);
    (first | second | block.sizes).simd_lt(0).any_true()
}

#[inline(always)]
fn in_order<S: Simd, const CHANNELS: usize>([first, second]: [i16x16<S>; 2]) -> [i16; 2 * BLOCK] {
    let (low, high) = pair_halves(first, second);
    let (earlier, later) = if CHANNELS == 1 { (low, high) } else { low.interleave(high) };
    cast([earlier.to_array(), later.to_array()])
}
