// SPDX-License-Identifier: MPL-2.0

//! Looks up 64 pixels at a time, with the palette in registers.

use std::arch::x86_64::*;
use std::array::from_fn;

use bytemuck::cast;

use super::{Bgrx, OPAQUE};

const GROUP: usize = 64;

/// Writes rows that lie `stride` bytes apart. False if the processor or the width does not suit.
#[allow(unsafe_code)]
pub fn look_up(pixels: &[u8], width: usize, palette: &[Bgrx; 256], out: &mut [u8], stride: usize) -> bool {
    let suits = width >= GROUP && is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vbmi");
    if suits {
        // SAFETY: the processor has both features, which is all that the kernel requires.
        unsafe { look_up_rows(pixels, width, palette, out, stride) };
    }
    suits
}

#[target_feature(enable = "avx512bw,avx512vbmi")]
fn look_up_rows(pixels: &[u8], width: usize, palette: &[Bgrx; 256], out: &mut [u8], stride: usize) {
    let tables: [[__m512i; 4]; 3] = from_fn(|part| cast::<[u8; 256], _>(from_fn(|index| palette[index][part])));
    // Unpacking works within each quarter of a vector, so the pixels are dealt out to the quarters first.
    let deal = cast::<[u32; 16], _>(from_fn(|four| (four % 4 * 4 + four / 4) as u32));
    let colours = |indices: [u8; GROUP]| -> [Bgrx; GROUP] {
        let indices = _mm512_permutexvar_epi32(deal, cast(indices));
        let part = |[a, b, c, d]: [__m512i; 4]| {
            let (lower, upper) = (_mm512_permutex2var_epi8(a, indices, b), _mm512_permutex2var_epi8(c, indices, d));
            _mm512_mask_blend_epi8(_mm512_movepi8_mask(indices), lower, upper)
        };
        let (blue, green, red, opaque) = (part(tables[0]), part(tables[1]), part(tables[2]), cast([OPAQUE; GROUP]));
        let low = (_mm512_unpacklo_epi8(blue, green), _mm512_unpacklo_epi8(red, opaque));
        let high = (_mm512_unpackhi_epi8(blue, green), _mm512_unpackhi_epi8(red, opaque));
        cast([
            _mm512_unpacklo_epi16(low.0, low.1),
            _mm512_unpackhi_epi16(low.0, low.1),
            _mm512_unpacklo_epi16(high.0, high.1),
            _mm512_unpackhi_epi16(high.0, high.1),
        ])
    };

    for (row, out) in pixels.chunks_exact(width).zip(out.chunks_mut(stride)) {
        let out = &mut out.as_chunks_mut().0[..width];
        for (out, &indices) in out.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0) {
            *out = colours(indices);
        }
        // The last group overlaps the one before.
        if !width.is_multiple_of(GROUP)
            && let Some((out, &indices)) = out.last_chunk_mut().zip(row.last_chunk())
        {
            *out = colours(indices);
        }
    }
}
