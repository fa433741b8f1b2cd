// SPDX-License-Identifier: MPL-2.0

//! Blocks that bring their own colours. A colour has `N` bytes.

use super::{Block, SIDE};
use crate::codecs::video::{Painted, check_overrun, take};
use crate::fields::Fields;

/// For the codes from 7 up.
#[inline(always)]
pub fn read<const N: usize>(code: u8, input: &mut Fields) -> Painted<Block<N>> {
    let mut block = [[[0; N]; SIDE]; SIDE];
    match (code, is_switched::<N>(input, 0)) {
        (7, false) => regions::<N, 2>(&mut block, input, WHOLE, (1, 1)),
        (7, true) => regions::<N, 2>(&mut block, input, WHOLE, (2, 2)),
        (8, is_halved) => divided::<N, 2>(&mut block, input, is_halved),
        (9, first) => match (first, is_switched::<N>(input, 2 * N)) {
            (false, false) => regions::<N, 4>(&mut block, input, WHOLE, (1, 1)),
            (false, true) => regions::<N, 4>(&mut block, input, WHOLE, (2, 2)),
            (true, false) => regions::<N, 4>(&mut block, input, WHOLE, (2, 1)),
            (true, true) => regions::<N, 4>(&mut block, input, WHOLE, (1, 2)),
        },
        (10, is_halved) => divided::<N, 4>(&mut block, input, is_halved),
        (11, _) => return squares::<N, 1>(input),
        (12, _) => return squares::<N, 2>(input),
        (13, _) => return squares::<N, 4>(input),
        (14, _) => return squares::<N, 8>(input),
        _ => {
            let colours = [input.array(), input.array()];
            block = std::array::from_fn(|y| std::array::from_fn(|x| colours[(x + y) % 2]));
        }
    }
    check_overrun(input).map(|()| block)
}

/// A pair of colours, `ahead` bytes on, also carries a bit of the layout.
#[inline(always)]
fn is_switched<const N: usize>(input: &Fields, ahead: usize) -> bool {
    let [first, second] = input.clone().skip(ahead).array();
    if N == 1 { first > second } else { second >= 0x80 }
}

/// Of a region.
const WHOLE: (usize, usize) = (SIDE, SIDE);

#[inline(always)]
fn divided<const N: usize, const COLOURS: usize>(block: &mut Block<N>, input: &mut Fields, is_halved: bool) {
    let half_bytes = COLOURS * N + 2 * COLOURS;
    if !is_halved {
        regions::<N, COLOURS>(block, input, (4, 4), (1, 1));
    } else if is_switched::<N>(input, half_bytes) {
        regions::<N, COLOURS>(block, input, (8, 4), (1, 1));
    } else {
        regions::<N, COLOURS>(block, input, (4, 8), (1, 1));
    }
}

/// Regions come column by column. Each has its colours, and then a choice among them for each of its cells.
#[inline(always)]
fn regions<const N: usize, const COLOURS: usize>(
    block: &mut Block<N>,
    input: &mut Fields,
    (width, height): (usize, usize),
    cell: (usize, usize),
) {
    let (bits, cells_across) = (COLOURS.ilog2() as usize, width / cell.0);
    for region in 0..SIDE * SIDE / (width * height) {
        let (left, top) = (region / (SIDE / height) * width, region % (SIDE / height) * height);
        let (mut colours, mut choices) = ([[0; N]; COLOURS], [0; 16]);
        for colour in &mut colours {
            *colour = input.array();
        }
        for pair in &mut choices.as_chunks_mut::<2>().0[..cells_across * (height / cell.1) * bits / 16] {
            *pair = input.array();
        }
        let choices = u128::from_le_bytes(choices);
        for y in 0..height {
            let of_row = (choices >> (y / cell.1 * cells_across * bits)) as usize;
            for x in 0..width {
                block[top + y][left + x] = colours[(of_row >> (x / cell.0 * bits)) % COLOURS];
            }
        }
    }
}

/// A colour for each square of `SIZE`, row by row.
#[inline(always)]
pub fn squares<const N: usize, const SIZE: usize>(input: &mut Fields) -> Painted<Block<N>> {
    let across = SIDE / SIZE;
    let (colours, mut block) = (take(input, N * across * across)?.as_chunks().0, [[[0; N]; SIDE]; SIDE]);
    for (y, row) in block.iter_mut().enumerate() {
        for (x, pixel) in row.iter_mut().enumerate() {
            *pixel = colours[y / SIZE * across + x / SIZE];
        }
    }
    Ok(block)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_colours_in_falling_order_choose_large_cells() {
        let corner = |x: usize, y: usize| (x < 2 && y < 2) || (x >= 6 && y >= 6);
        let expected: Block<1> = std::array::from_fn(|y| std::array::from_fn(|x| [if corner(x, y) { 4 } else { 9 }]));
        assert_eq!(read(7, &mut Fields::little(&[9, 4, 0x01, 0x80])), Ok(expected));
    }
}
