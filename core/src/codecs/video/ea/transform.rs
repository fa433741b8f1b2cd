// SPDX-License-Identifier: MPL-2.0

//! Coefficients to pixels: EA's own transform, and MDEC's. Each leaves the coefficients zero, for the next block.

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, i32x8};
use once_cell::sync::Lazy;

use crate::codecs::video::blocks::{self, Block, Rows, butterflies, shift_right, to_bytes, transpose};
use crate::codecs::video::{ZIGZAG, prescale};

/// MPEG-1's default for intra blocks, in zigzag order.
pub const WEIGHTS: [i32; 64] = [
    8, 16, 16, 19, 16, 19, 22, 22, 22, 22, 22, 22, 26, 24, 26, 27, 27, 27, 26, 26, 26, 26, 27, 27, 27, 29, 29, 29, 34,
    34, 34, 29, 29, 29, 27, 27, 29, 29, 32, 32, 34, 34, 37, 38, 37, 35, 35, 34, 35, 38, 38, 40, 40, 40, 48, 48, 46, 46,
    56, 56, 58, 69, 69, 83,
];

/// What [`ea`] wants its coefficients multiplied by, in 4096ths and in zigzag order.
pub static SCALES: Lazy<[i32; 64]> = Lazy::new(|| ZIGZAG.map(|place| (4096.0 / prescale(place)).round() as i32));

#[inline(always)]
fn ea_pass<S: Simd>([x0, x1, x2, x3, x4, x5, x6, x7]: Rows<S>) -> Rows<S> {
    let rotated = ((x2 - x6) * 181) >> 8;
    let (outer, inner) = (x2 + x6 + rotated, x0 - x4);
    let even = [x0 + x4 + outer, inner + rotated, inner - rotated, x0 + x4 - outer];
    let first = ((x1 - x7) * 473 + (x3 - x5) * 196) >> 9;
    let last = ((x1 - x7) * 196 - (x3 - x5) * 473) >> 9;
    let middle = ((x1 + x7 - (x3 + x5)) * 181) >> 8;
    butterflies(even, [first + (x1 + x7) + (x3 + x5), first + middle, last + middle, last])
}

/// The DC coefficient includes the 4 that round the result.
#[inline(always)]
pub fn ea<S: Simd>(simd: S, coefficients: &mut Block) -> Block<u8> {
    let down_columns = ea_pass(blocks::load(simd, std::mem::take(coefficients)));
    let along_rows = ea_pass(transpose(down_columns));
    to_bytes(transpose(shift_right(along_rows, 4)))
}

/// The sum of each pair, each of the two times its weight.
#[inline(always)]
fn weighed<S: Simd>(pairs: i16x16<S>, weights: [i16; 2]) -> i32x8<S> {
    pairs.pairwise_dot_product(bytemuck::cast::<_, [i16; 16]>([weights; 8]))
}

#[inline(always)]
fn mdec_pass<S: Simd>([x04, x26, x13, x57]: [i16x16<S>; 4], rounding: i32x8<S>, shift: u32) -> Rows<S> {
    let (sum, difference) = (weighed(x04, [16383, 16383]) + rounding, weighed(x04, [16383, -16383]) + rounding);
    let (outer, inner) = (weighed(x26, [21407, 8867]), weighed(x26, [8867, -21407]));
    let odd = [
        weighed(x13, [22725, 19266]) + weighed(x57, [12873, 4520]),
        weighed(x13, [19266, -4520]) + weighed(x57, [-22725, -12873]),
        weighed(x13, [12873, -22725]) + weighed(x57, [4520, 19266]),
        weighed(x13, [4520, -12873]) + weighed(x57, [19266, -22725]),
    ];
    shift_right(butterflies([sum + outer, difference + inner, difference - inner, sum - outer], odd), shift)
}

/// A pass takes its inputs in pairs, so both rows and columns are stored in that order.
pub const fn mdec_place(row: u8, column: u8) -> u8 {
    const ORDER: [u8; 8] = [0, 4, 2, 5, 1, 6, 3, 7];
    let (row, column) = (ORDER[row as usize], ORDER[column as usize]);
    16 * (column / 2) + 2 * row + column % 2
}

/// Every pixel of a block that has only a DC coefficient, before clamping.
pub fn mdec_flat(coefficient: i16) -> i32 {
    (i32::from(coefficient.saturating_mul(8)) * 16383 + 524_256) >> 20
}

/// The coefficients are stored at [`mdec_place`]. They and the results of the first pass have 16 bits, as in FFmpeg.
#[inline(always)]
pub fn mdec<S: Simd>(simd: S, coefficients: &mut Block<i16>) -> Block<u8> {
    let [x04, x26, x13, x57]: [[i16; 16]; 4] = bytemuck::cast(std::mem::take(coefficients));
    let pairs @ [x04, x26, x13, x57]: [i16x16<S>; 4] =
        [x04.simd_into(simd), x26.simd_into(simd), x13.simd_into(simd), x57.simd_into(simd)];
    // In a flat row the first weight is 16384.
    let is_flat = (weighed(x04, [0, 1]) | (x26 | x13 | x57).bitcast::<i32x8<S>>()).simd_eq(0);
    let rounding = is_flat.select(weighed(x04, [1, 0]), i32x8::splat(simd, 0)) + 1024;
    let along_rows = mdec_pass(pairs, rounding, 11);
    to_bytes(mdec_pass(blocks::transpose_to_pairs(along_rows), i32x8::splat(simd, 524_256), 20))
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::simd::{level, levels};

    #[test]
    fn known_blocks() {
        let mut block = Block::default();
        (block[0][0], block[0][1], block[1][0], block[2][2]) = (2048 + 4, 300, -201, 77);
        let pixels = dispatch!(level(), simd => ea(simd, &mut block));
        assert_eq!(
            [pixels[0], pixels[7]],
            [[154, 140, 118, 97, 83, 77, 79, 81], [202, 188, 167, 145, 131, 126, 127, 130]]
        );
        let mut block = Block::default();
        for (row, column, coefficient) in [(0, 0, 1030), (0, 1, 150), (1, 0, -101), (2, 2, 39)] {
            block.as_flattened_mut()[usize::from(mdec_place(row, column))] = coefficient;
        }
        let pixels = dispatch!(level(), simd => mdec(simd, &mut block));
        assert_eq!(
            [pixels[0], pixels[7]],
            [[146, 137, 122, 108, 98, 93, 93, 94], [181, 172, 158, 143, 133, 128, 128, 129]]
        );
        assert_eq!([SCALES[4], SCALES[63]], [2129, 53809]);
    }

    #[test]
    fn a_flat_block_needs_no_transform() {
        for coefficient in (i16::MIN..=i16::MAX).step_by(7) {
            let mut block = Block::default();
            block[0][0] = coefficient;
            assert_eq!(
                dispatch!(level(), simd => mdec(simd, &mut block)),
                [[mdec_flat(coefficient).clamp(0, 255) as u8; 8]; 8]
            );
        }
    }

    #[test]
    fn the_vector_and_portable_paths_agree() {
        let mut random = fastrand::Rng::with_seed(1);
        for shift in (0..32).cycle().take(2000) {
            let mut coefficient = || if random.u8(..4) == 0 { random.i32(..) >> shift } else { 0 };
            let block = Block::<()>::default().map(|row| row.map(|()| coefficient()));
            let narrow = block.map(|row| row.map(|coefficient| coefficient as i16));
            let both = |level| dispatch!(level, simd => [ea(simd, &mut { block }), mdec(simd, &mut { narrow })]);
            assert!(levels().into_iter().all(|level| both(level) == both(levels()[0])));
        }
    }
}
