// SPDX-License-Identifier: MPL-2.0

//! The filter for both channels at once. Each sample waits for the one before, so the clamp
//! is left out of that chain and a frame that needs it is given back.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{FRAME_SAMPLES, Filter};
use crate::codecs::audio::History;

/// `codes` has the left channel in its high nibbles. False, with the history untouched, on overflow.
#[allow(unsafe_code)]
#[inline]
pub fn decode_frame(
    filters: [Filter; 2],
    codes: &[u8; FRAME_SAMPLES],
    history: &mut [History; 2],
    out: &mut [[i16; 2]; FRAME_SAMPLES],
) -> bool {
    // SAFETY: every x86-64 processor has SSE2.
    unsafe { filter(filters, codes, history, out) }
}

#[inline]
#[target_feature(enable = "sse2")]
fn filter(
    [left, right]: [Filter; 2],
    codes: &[u8; FRAME_SAMPLES],
    history: &mut [History; 2],
    out: &mut [[i16; 2]; FRAME_SAMPLES],
) -> bool {
    // Lanes are 32 bits, left and right. Multiplying pairs of words by (weight, 0) takes the low word.
    let both = |left: i32, right: i32| _mm_setr_epi32(left, right, 0, 0);
    let weights = |past: usize| both(left.weights[past] & 0xFFFF, right.weights[past] & 0xFFFF);
    let (last_weights, earlier_weights) = (weights(0), weights(1));
    let (mut last, mut earlier) = (both(history[0][0], history[1][0]), both(history[0][1], history[1][1]));
    let shifts = [left, right].map(|filter| _mm_cvtsi32_si128(8 + i32::from(filter.shift)));
    let rounding = _mm_set1_epi32(left.rounding);
    let mut out_of_range = _mm_setzero_si128();

    for (codes, out) in codes.as_chunks::<4>().0.iter().zip(out.as_chunks_mut::<4>().0) {
        let bytes = _mm_cvtsi32_si128(cast(*codes));
        let at_top = _mm_unpacklo_epi16(_mm_setzero_si128(), _mm_unpacklo_epi8(_mm_setzero_si128(), bytes));
        let nibbles = [_mm_and_si128(at_top, _mm_set1_epi32(0xF << 28)), _mm_slli_epi32::<4>(at_top)];
        let [lefts, rights] = [0, 1].map(|side| _mm_add_epi32(_mm_sra_epi32(nibbles[side], shifts[side]), rounding));

        let mut step = |residual| {
            let prepared = _mm_add_epi32(residual, _mm_madd_epi16(earlier, earlier_weights));
            (earlier, last) = (last, _mm_srai_epi32::<8>(_mm_add_epi32(prepared, _mm_madd_epi16(last, last_weights))));
            last
        };
        let halves = [_mm_unpacklo_epi32(lefts, rights), _mm_unpackhi_epi32(lefts, rights)].map(|residuals| {
            let two_frames = _mm_unpacklo_epi64(step(residuals), step(_mm_srli_si128::<8>(residuals)));
            out_of_range = _mm_or_si128(out_of_range, _mm_add_epi32(two_frames, _mm_set1_epi32(0x8000)));
            two_frames
        });
        *out = cast(_mm_packs_epi32(halves[0], halves[1]));
    }

    let fits = cast::<_, u128>(_mm_srli_epi32::<16>(out_of_range)) == 0;
    if fits {
        *history = [0, 1].map(|side| [out[FRAME_SAMPLES - 1][side].into(), out[FRAME_SAMPLES - 2][side].into()]);
    }
    fits
}
