// SPDX-License-Identifier: MPL-2.0

//! Coefficients to pixels: EA's own transform, and MDEC's. Each leaves the coefficients zero, for the next block.

use once_cell::sync::Lazy;

use crate::codecs::video::lanes::{Block, Kernel, Lanes, butterflies, each};
use crate::codecs::video::{ZIGZAG, prescale};

/// MPEG-1's default for intra blocks, in zigzag order.
pub const WEIGHTS: [i32; 64] = [
    8, 16, 16, 19, 16, 19, 22, 22, 22, 22, 22, 22, 26, 24, 26, 27, 27, 27, 26, 26, 26, 26, 27, 27, 27, 29, 29, 29, 34,
    34, 34, 29, 29, 29, 27, 27, 29, 29, 32, 32, 34, 34, 37, 38, 37, 35, 35, 34, 35, 38, 38, 40, 40, 40, 48, 48, 46, 46,
    56, 56, 58, 69, 69, 83,
];

/// What [`Ea`] wants its coefficients multiplied by, in 4096ths and in zigzag order.
pub static SCALES: Lazy<[i32; 64]> = Lazy::new(|| ZIGZAG.map(|place| (4096.0 / prescale(place)).round() as i32));

/// The DC coefficient includes the 4 that round the result.
pub struct Ea<'a>(pub &'a mut Block);

#[inline(always)]
fn ea_pass<L: Lanes>([x0, x1, x2, x3, x4, x5, x6, x7]: [L; 8]) -> [L; 8] {
    let rotated = ((x2 - x6) * 181) >> 8;
    let (outer, inner) = (x2 + x6 + rotated, x0 - x4);
    let even = [x0 + x4 + outer, inner + rotated, inner - rotated, x0 + x4 - outer];
    let first = ((x1 - x7) * 473 + (x3 - x5) * 196) >> 9;
    let last = ((x1 - x7) * 196 - (x3 - x5) * 473) >> 9;
    let middle = ((x1 + x7 - (x3 + x5)) * 181) >> 8;
    butterflies(even, [first + (x1 + x7) + (x3 + x5), first + middle, last + middle, last])
}

impl Kernel for Ea<'_> {
    type Output = Block<u8>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Block<u8> {
        let down_columns = ea_pass(each(std::mem::take(self.0), L::load));
        let along_rows = ea_pass(L::transpose(down_columns));
        L::to_bytes(L::transpose(each(
            along_rows,
            #[inline(always)]
            |column| column >> 4,
        )))
    }
}

/// Its coefficients are stored at [`Mdec::place`]. They and the results of the first pass have 16 bits, as in FFmpeg.
pub struct Mdec<'a>(pub &'a mut Block<i16>);

#[inline(always)]
fn mdec_pass<L: Lanes>([x04, x26, x13, x57]: [L; 4], rounding: L, shift: i32) -> [L; 8] {
    let (sum, difference) = (x04.weighed([16383, 16383]) + rounding, x04.weighed([16383, -16383]) + rounding);
    let (outer, inner) = (x26.weighed([21407, 8867]), x26.weighed([8867, -21407]));
    let odd = [
        x13.weighed([22725, 19266]) + x57.weighed([12873, 4520]),
        x13.weighed([19266, -4520]) + x57.weighed([-22725, -12873]),
        x13.weighed([12873, -22725]) + x57.weighed([4520, 19266]),
        x13.weighed([4520, -12873]) + x57.weighed([19266, -22725]),
    ];
    let sums = butterflies([sum + outer, difference + inner, difference - inner, sum - outer], odd);
    each(
        sums,
        #[inline(always)]
        |sum| sum >> shift,
    )
}

impl Mdec<'_> {
    /// A pass takes its inputs in pairs, so both rows and columns are stored in that order.
    pub const fn place(row: u8, column: u8) -> u8 {
        const ORDER: [u8; 8] = [0, 4, 2, 5, 1, 6, 3, 7];
        let (row, column) = (ORDER[row as usize], ORDER[column as usize]);
        16 * (column / 2) + 2 * row + column % 2
    }

    /// Every pixel of a block that has only a DC coefficient, before clamping.
    pub fn flat(coefficient: i16) -> i32 {
        (i32::from(coefficient.saturating_mul(8)) * 16383 + 524_256) >> 20
    }
}

impl Kernel for Mdec<'_> {
    type Output = Block<u8>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Block<u8> {
        let [x04, x26, x13, x57] = bytemuck::cast(std::mem::take(self.0));
        let pairs @ [x04, x26, x13, x57] = [L::load(x04), L::load(x26), L::load(x13), L::load(x57)];
        // In a flat row the first weight is 16384.
        let rounding = L::splat(1024) + (x04.weighed([0, 1]) | x26 | x13 | x57).if_zero(x04.weighed([1, 0]));
        let along_rows = mdec_pass(pairs, rounding, 11);
        L::to_bytes(mdec_pass(L::transpose_to_pairs(along_rows), L::splat(524_256), 20))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codecs::video::lanes::Portable;

    #[test]
    fn known_blocks() {
        let mut block = Block::default();
        (block[0][0], block[0][1], block[1][0], block[2][2]) = (2048 + 4, 300, -201, 77);
        let pixels = Ea(&mut block).run_widest();
        assert_eq!(
            [pixels[0], pixels[7]],
            [[154, 140, 118, 97, 83, 77, 79, 81], [202, 188, 167, 145, 131, 126, 127, 130]]
        );
        let mut block = Block::default();
        for (row, column, coefficient) in [(0, 0, 1030), (0, 1, 150), (1, 0, -101), (2, 2, 39)] {
            block.as_flattened_mut()[usize::from(Mdec::place(row, column))] = coefficient;
        }
        let pixels = Mdec(&mut block).run_widest();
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
            assert_eq!(Mdec(&mut block).run_widest(), [[Mdec::flat(coefficient).clamp(0, 255) as u8; 8]; 8]);
        }
    }

    #[test]
    fn the_vector_and_portable_paths_agree() {
        let mut random = fastrand::Rng::with_seed(1);
        for shift in (0..32).cycle().take(2000) {
            let mut coefficient = || if random.u8(..4) == 0 { random.i32(..) >> shift } else { 0 };
            let block = Block::<()>::default().map(|row| row.map(|()| coefficient()));
            assert_eq!(Ea(&mut { block }).run_widest(), Ea(&mut { block }).run::<Portable>());
            let block = block.map(|row| row.map(|coefficient| coefficient as i16));
            assert_eq!(Mdec(&mut { block }).run_widest(), Mdec(&mut { block }).run::<Portable>());
        }
    }
}
