// SPDX-License-Identifier: MPL-2.0

//! IMA in two passes. Only the step index has to go code by code, and a table takes that two codes
//! at a time. Signs, the running sum and the check for overflow then run in vectors.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{LAST_INDEX, Variant, delta, next_index};
use crate::codecs::audio::{History, Nibbles};

/// The bytes that are decoded, or given up on, together.
pub const BLOCK: usize = 64;

/// A row per pair of magnitudes. Its length spreads the rows over the cache's sets.
const ROW: usize = 96;
/// Lets any two bytes index the tables unchecked.
const TABLE: usize = 255 * ROW + 256;

struct Pairs {
    /// What the two codes add or subtract.
    sizes: [[u16; 2]; TABLE],
    next: [u8; TABLE],
}

static PAIRS: Pairs = {
    let mut pairs = Pairs { sizes: [[0; 2]; TABLE], next: [0; TABLE] };
    let mut entry = 0;
    while entry < 64 * (LAST_INDEX + 1) {
        let (index, first, second) = (entry / 64, entry % 8, entry / 8 % 8);
        let (place, between) = (entry % 64 * ROW + index, next_index(index, first));
        pairs.sizes[place] = [delta(index, first) as u16, delta(between, second) as u16];
        pairs.next[place] = next_index(between, second) as u8;
        entry += 1;
    }
    pairs
};

/// Decodes whole blocks up to the first that needs clamping, and says how many bytes that was.
#[allow(unsafe_code)]
pub fn decode(variant: Variant, data: &[u8], history: &mut [History], out: &mut [i16]) -> usize {
    let fits = history.iter().all(|&[predictor, _]| i16::try_from(predictor).is_ok());
    if !is_x86_feature_detected!("ssse3") || !fits {
        return 0;
    }
    // SAFETY: the processor has SSSE3, which is all that the kernel requires.
    unsafe {
        match history {
            [mono] => decode_blocks(variant, data, std::array::from_mut(mono), out),
            _ => history.try_into().map_or(0, |stereo| decode_blocks::<2>(variant, data, stereo, out)),
        }
    }
}

#[target_feature(enable = "ssse3")]
fn decode_blocks<const CHANNELS: usize>(
    variant: Variant,
    data: &[u8],
    history: &mut [History; CHANNELS],
    out: &mut [i16],
) -> usize {
    let mut done = 0;
    for (block, out) in data.as_chunks::<BLOCK>().0.iter().zip(out.as_chunks_mut::<{ 2 * BLOCK }>().0) {
        let codes = cast::<_, [__m128i; 4]>(*block).map(|bytes| pair_up::<CHANNELS>(variant.nibbles, bytes));
        let rows: [u8; BLOCK] = cast(codes.map(|codes| {
            _mm_or_si128(
                _mm_and_si128(codes, _mm_set1_epi8(7)),
                _mm_srli_epi16::<1>(_mm_and_si128(codes, _mm_set1_epi8(0x70))),
            )
        }));

        let mut indices = history.map(|[_, index]| index as u8);
        let mut sizes = [[0; 2]; BLOCK];
        for (place, (size, row)) in sizes.iter_mut().zip(rows).enumerate() {
            let (row, index) = (usize::from(row) * ROW, &mut indices[place % CHANNELS]);
            *size = PAIRS.sizes[row..][usize::from(*index)];
            *index = PAIRS.next[row..][usize::from(*index)];
        }

        let predictors = history.map(|[predictor, _]| predictor as i16);
        if add_up(&cast(codes), &cast(sizes), predictors, out) && !variant.wraps {
            break;
        }
        *history = std::array::from_fn(|channel| [out[2 * BLOCK - CHANNELS + channel].into(), indices[channel].into()]);
        done += BLOCK;
    }
    done
}

/// Rearranges nibbles so that each byte has two codes of one channel, the earlier in its low half.
#[inline]
#[target_feature(enable = "ssse3")]
fn pair_up<const CHANNELS: usize>(order: Nibbles, bytes: __m128i) -> __m128i {
    let keep = |value, mask: u16| _mm_and_si128(value, _mm_set1_epi16(mask.cast_signed()));
    let (down, up) = (_mm_srli_epi16::<4>(bytes), _mm_slli_epi16::<4>(bytes));
    match order {
        Nibbles::LowFirstPairs => bytes,
        Nibbles::HighFirst if CHANNELS == 2 => {
            let left = _mm_or_si128(keep(down, 0x000F), keep(_mm_srli_epi16::<8>(bytes), 0x00F0));
            let right = _mm_or_si128(keep(_mm_slli_epi16::<8>(bytes), 0x0F00), keep(up, 0xF000));
            _mm_or_si128(left, right)
        }
        _ => _mm_or_si128(keep(down, 0x0F0F), keep(up, 0xF0F0)),
    }
}

/// Writes the running sums, wrapped to 16 bits. True if any may have overflowed.
#[inline]
#[target_feature(enable = "ssse3")]
fn add_up<const CHANNELS: usize>(
    codes: &[i32; BLOCK / 4],
    sizes: &[__m128i; BLOCK / 4],
    predictors: [i16; CHANNELS],
    out: &mut [i16; 2 * BLOCK],
) -> bool {
    let byte_of_each_code = _mm_setr_epi8(0, -1, 0, -1, 1, -1, 1, -1, 2, -1, 2, -1, 3, -1, 3, -1);
    let sign_bits = _mm_set1_epi32(0x0080_0008);
    let pairs_to_frames = _mm_setr_epi8(0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15);
    let last_frame = if CHANNELS == 2 { _mm_set1_epi32(0x0F0E_0D0C) } else { _mm_set1_epi16(0x0F0E) };

    let mut carried = cast::<[i16; 8], _>(std::array::from_fn(|lane| predictors[lane % CHANNELS]));
    let (mut too_large, mut overflowed) = (_mm_setzero_si128(), _mm_setzero_si128());
    for ((&codes, &sizes), out) in codes.iter().zip(sizes).zip(out.as_chunks_mut::<8>().0) {
        let signs = _mm_and_si128(_mm_shuffle_epi8(_mm_cvtsi32_si128(codes), byte_of_each_code), sign_bits);
        let is_negative = _mm_cmpeq_epi16(signs, sign_bits);
        let mut deltas = _mm_sub_epi16(_mm_xor_si128(sizes, is_negative), is_negative);
        if CHANNELS == 2 {
            deltas = _mm_shuffle_epi8(deltas, pairs_to_frames);
        }
        let mut sums = if CHANNELS == 2 { deltas } else { _mm_add_epi16(deltas, _mm_slli_si128::<2>(deltas)) };
        sums = _mm_add_epi16(sums, _mm_slli_si128::<4>(sums));
        sums = _mm_add_epi16(_mm_add_epi16(sums, _mm_slli_si128::<8>(sums)), carried);
        carried = _mm_shuffle_epi8(sums, last_frame);
        *out = cast(sums);

        // Undoing a step that wrapped wraps again, and then differs from undoing it with saturation.
        overflowed = _mm_or_si128(overflowed, _mm_xor_si128(_mm_subs_epi16(sums, deltas), _mm_sub_epi16(sums, deltas)));
        too_large = _mm_or_si128(too_large, sizes);
    }
    cast::<_, u128>(_mm_or_si128(overflowed, _mm_srli_epi16::<15>(too_large))) != 0
}
