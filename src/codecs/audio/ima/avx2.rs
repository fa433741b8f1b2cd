// SPDX-License-Identifier: MPL-2.0

//! IMA, 32 codes at a time. The step index and the predictor are both running sums, which vectors can form
//! as long as only the index's lower bound is met. A block that meets another bound is given back.
//!
//! Each half of a vector has 16 codes: those of one channel, or in mono the earlier and the later ones.

use std::arch::x86_64::*;
use std::array::from_fn;

use bytemuck::{Zeroable, cast};

use super::{INDEX_CHANGES, LAST_INDEX, STEPS, Variant};
use crate::codecs::audio::{History, Nibbles};

/// The bytes that are decoded, or given up on, together.
pub const BLOCK: usize = 16;

/// In blocks. What follows a block that is given back has been worked on in vain.
const BATCH: usize = 8;

type Table = [u8; 16];

#[derive(Clone, Copy, Zeroable)]
struct Block {
    codes: __m256i,
    indices_before: __m256i,
    indices_after: __m256i,
    /// The bits of all the deltas' sizes together.
    sizes: __m256i,
    /// For the first eight codes of each half, and for the others.
    deltas: [__m256i; 2],
}

/// The low and the high bytes of the steps, in rows of 16. Each row is XORed with the one before,
/// so that all rows up to an index's own add up to its step.
static STEP_ROWS: [[Table; 2]; LAST_INDEX / 16 + 1] = {
    let mut rows = [[[0; 16]; 2]; LAST_INDEX / 16 + 1];
    let mut index = 0;
    while index <= LAST_INDEX {
        let change = STEPS[index] ^ if index < 16 { 0 } else { STEPS[index - 16] };
        rows[index / 16][0][index % 16] = change as u8;
        rows[index / 16][1][index % 16] = (change >> 8) as u8;
        index += 1;
    }
    rows
};

/// Decodes whole blocks up to the first that needs clamping, and says how many bytes that was.
#[allow(unsafe_code)]
pub fn decode(variant: Variant, data: &[u8], history: &mut [History], out: &mut [i16]) -> usize {
    let fits = history.iter().all(|&[predictor, _]| i16::try_from(predictor).is_ok());
    if !is_x86_feature_detected!("avx2") || !fits {
        return 0;
    }
    // SAFETY: the processor has AVX2, which is all that the kernel requires.
    unsafe {
        match history {
            [mono] => decode_blocks(variant, data, std::array::from_mut(mono), out),
            _ => history.try_into().map_or(0, |stereo| decode_blocks::<2>(variant, data, stereo, out)),
        }
    }
}

#[target_feature(enable = "avx2")]
fn decode_blocks<const CHANNELS: usize>(
    variant: Variant,
    data: &[u8],
    history: &mut [History; CHANNELS],
    out: &mut [i16],
) -> usize {
    let [bytes_of_codes, is_high_nibble] = places::<CHANNELS>(variant.nibbles);
    let mut index: __m256i = cast([0, CHANNELS - 1].map(|channel| [history[channel][1] as u8; 16]));
    let mut predictor: __m256i = cast([0, CHANNELS - 1].map(|channel| [history[channel][0] as i16; 8]));
    let (blocks, out) = (data.as_chunks::<BLOCK>().0, out.as_chunks_mut::<{ 2 * BLOCK }>().0);
    let mut batch = [Block::zeroed(); BATCH];
    let mut done = 0;
    // In three short loops, whose rounds the processor overlaps better than those of one long loop.
    'batches: for (blocks, out) in blocks.chunks(BATCH).zip(out.chunks_mut(BATCH)) {
        let (batch, mut start) = (&mut batch[..blocks.len().min(out.len())], index);
        for (block, bytes) in batch.iter_mut().zip(blocks) {
            let bytes = _mm256_shuffle_epi8(cast([*bytes; 2]), bytes_of_codes);
            let nibbles = _mm256_blendv_epi8(bytes, _mm256_srli_epi16::<4>(bytes), is_high_nibble);
            block.codes = _mm256_and_si256(nibbles, _mm256_set1_epi8(15));
            (block.indices_before, block.indices_after) = indices::<CHANNELS>(block.codes, start);
            start = last_of_channel::<CHANNELS>(last_byte(block.indices_after));
        }
        for block in batch.iter_mut() {
            (block.sizes, block.deltas) = deltas(block.codes, block.indices_before);
        }
        for (block, out) in batch.iter().zip(out) {
            let samples = add_up::<CHANNELS>(block.deltas, predictor);
            let is_past_last = _mm256_cmpgt_epi8(block.indices_after, _mm256_set1_epi8(LAST_INDEX as i8));
            if _mm256_movemask_epi8(is_past_last) != 0 || (!variant.wraps && may_have_overflowed(block, samples)) {
                break 'batches;
            }
            index = last_of_channel::<CHANNELS>(last_byte(block.indices_after));
            predictor = last_of_channel::<CHANNELS>(last_word(samples[1]));
            *out = cast(in_order::<CHANNELS>(samples));
            done += BLOCK;
        }
    }
    let (predictors, indices): ([[i16; 8]; 2], [Table; 2]) = (cast(predictor), cast(index));
    *history = from_fn(|channel| [predictors[channel][0].into(), indices[channel][0].into()]);
    done
}

/// For each code, its byte in the block, and all ones if it is that byte's high nibble.
#[inline]
fn places<const CHANNELS: usize>(order: Nibbles) -> [__m256i; 2] {
    let in_pairs = |is_high_first: bool| -> [[u8; 32]; 2] {
        let byte = |code: usize| if CHANNELS == 2 { code % 16 / 2 * 2 + code / 16 } else { code / 2 };
        [from_fn(|code| byte(code) as u8), from_fn(|code| if (code % 2 == 0) == is_high_first { 0xFF } else { 0 })]
    };
    cast(match order {
        Nibbles::HighFirst if CHANNELS == 2 => {
            [from_fn(|code| code as u8 % 16), from_fn(|code| if code < 16 { 0xFF } else { 0 })]
        }
        Nibbles::LowFirstPairs => in_pairs(false),
        _ => in_pairs(true),
    })
}

#[inline]
#[target_feature(enable = "avx2")]
fn look_up(table: Table, indices: __m256i) -> __m256i {
    _mm256_shuffle_epi8(cast([table; 2]), indices)
}

#[inline]
#[target_feature(enable = "avx2")]
fn last_byte(halves: __m256i) -> __m256i {
    _mm256_shuffle_epi8(halves, _mm256_set1_epi8(15))
}

#[inline]
#[target_feature(enable = "avx2")]
fn last_word(halves: __m256i) -> __m256i {
    _mm256_shuffle_epi8(halves, _mm256_set1_epi16(0x0F0E))
}

#[inline]
#[target_feature(enable = "avx2")]
fn last_of_channel<const CHANNELS: usize>(halves: __m256i) -> __m256i {
    if CHANNELS == 2 { halves } else { _mm256_permute2x128_si256::<0x11>(halves, halves) }
}

/// The step index before and after each code.
#[inline]
#[target_feature(enable = "avx2")]
fn indices<const CHANNELS: usize>(codes: __m256i, mut start: __m256i) -> (__m256i, __m256i) {
    let mut moved = look_up(from_fn(|code| INDEX_CHANGES[code % 8] as u8), codes);
    moved = _mm256_adds_epi8(moved, _mm256_slli_si256::<1>(moved));
    moved = _mm256_adds_epi8(moved, _mm256_slli_si256::<2>(moved));
    moved = _mm256_adds_epi8(moved, _mm256_slli_si256::<4>(moved));
    moved = _mm256_adds_epi8(moved, _mm256_slli_si256::<8>(moved));
    let mut lowest = _mm256_min_epi8(moved, _mm256_slli_si256::<1>(moved));
    lowest = _mm256_min_epi8(lowest, _mm256_slli_si256::<2>(lowest));
    lowest = _mm256_min_epi8(lowest, _mm256_slli_si256::<4>(lowest));
    lowest = _mm256_min_epi8(lowest, _mm256_slli_si256::<8>(lowest));
    // An index that has stopped at 0 did so last where the sum was lowest.
    let since_zero = _mm256_subs_epi8(moved, lowest);
    let after = |start| _mm256_max_epi8(_mm256_adds_epi8(start, moved), since_zero);
    if CHANNELS == 1 {
        start = _mm256_permute2x128_si256::<0x20>(start, last_byte(after(start)));
    }
    (_mm256_alignr_epi8::<15>(after(start), start), after(start))
}

/// [`Block::sizes`] and [`Block::deltas`].
#[inline]
#[target_feature(enable = "avx2")]
fn deltas(codes: __m256i, mut indices: __m256i) -> (__m256i, [__m256i; 2]) {
    let [mut low, mut high] = [_mm256_setzero_si256(); 2];
    for &[low_row, high_row] in &STEP_ROWS {
        // A negative index finds 0.
        low = _mm256_xor_si256(low, look_up(low_row, indices));
        if high_row != [0; 16] {
            high = _mm256_xor_si256(high, look_up(high_row, indices));
        }
        indices = _mm256_sub_epi8(indices, _mm256_set1_epi8(16));
    }
    let signs = look_up(from_fn(|code| if code < 8 { 1 } else { 0x80 }), codes);
    let shift_and_add = |steps, signed_codes| {
        let if_bit = |bit, part| _mm256_sign_epi16(part, _mm256_and_si256(signed_codes, _mm256_set1_epi16(bit)));
        let large = _mm256_add_epi16(if_bit(4, steps), if_bit(2, _mm256_srli_epi16::<1>(steps)));
        let small = _mm256_add_epi16(if_bit(1, _mm256_srli_epi16::<2>(steps)), _mm256_srli_epi16::<3>(steps));
        let size = _mm256_add_epi16(large, small);
        (size, _mm256_sign_epi16(size, signed_codes))
    };
    let first = shift_and_add(_mm256_unpacklo_epi8(low, high), _mm256_unpacklo_epi8(codes, signs));
    let second = shift_and_add(_mm256_unpackhi_epi8(low, high), _mm256_unpackhi_epi8(codes, signs));
    (_mm256_or_si256(first.0, second.0), [first.1, second.1])
}

/// The running sums, wrapped to 16 bits.
#[inline]
#[target_feature(enable = "avx2")]
fn add_up<const CHANNELS: usize>(deltas: [__m256i; 2], mut start: __m256i) -> [__m256i; 2] {
    let running = |mut sums| {
        sums = _mm256_add_epi16(sums, _mm256_slli_si256::<2>(sums));
        sums = _mm256_add_epi16(sums, _mm256_slli_si256::<4>(sums));
        _mm256_add_epi16(sums, _mm256_slli_si256::<8>(sums))
    };
    let first = running(deltas[0]);
    let second = _mm256_add_epi16(running(deltas[1]), last_word(first));
    if CHANNELS == 1 {
        let totals = last_word(second);
        start = _mm256_add_epi16(start, _mm256_permute2x128_si256::<0x08>(totals, totals));
    }
    [_mm256_add_epi16(first, start), _mm256_add_epi16(second, start)]
}

#[inline]
#[target_feature(enable = "avx2")]
fn may_have_overflowed(block: &Block, sums: [__m256i; 2]) -> bool {
    // Undoing a step that wrapped wraps again, and then has another sign than undoing it with saturation.
    let undo = |sums, deltas| _mm256_xor_si256(_mm256_subs_epi16(sums, deltas), _mm256_sub_epi16(sums, deltas));
    let signs = _mm256_or_si256(undo(sums[0], block.deltas[0]), undo(sums[1], block.deltas[1]));
    _mm256_movemask_epi8(_mm256_or_si256(signs, block.sizes)).cast_unsigned() & 0xAAAA_AAAA != 0
}

#[inline]
#[target_feature(enable = "avx2")]
fn in_order<const CHANNELS: usize>([first, second]: [__m256i; 2]) -> [__m256i; 2] {
    if CHANNELS == 1 {
        return [_mm256_permute2x128_si256::<0x20>(first, second), _mm256_permute2x128_si256::<0x31>(first, second)];
    }
    let alternate = cast([[0_u8, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15]; 2]);
    let interleave = |sides| _mm256_shuffle_epi8(_mm256_permute4x64_epi64::<0b11_01_10_00>(sides), alternate);
    [interleave(first), interleave(second)]
}
