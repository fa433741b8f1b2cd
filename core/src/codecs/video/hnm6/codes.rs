// SPDX-License-Identifier: MPL-2.0

//! What to do with a block, or with a part of one.

use self::Action::{Cut, Dct, Keep, Move, Spiral};
use self::Motion::{Far, Near, Tiny};
use crate::codecs::video::bits::HighFirst;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Key,
    Inter,
    Panorama,
}

/// How a copy that may be turned names its source.
#[derive(Clone, Copy)]
pub enum Motion {
    Far,
    Near,
    Tiny,
}

#[derive(Clone, Copy)]
pub enum Action {
    /// Into parts of this width and height.
    Cut(u8, u8),
    Dct,
    Keep,
    /// From a nearby place in the old picture.
    Spiral,
    Move(Motion),
    Invalid,
}

/// The length of the code and its action, by the next four bits.
type Table = [(u8, Action); 16];

/// Of the actions in the order of their codes, each with its code's length.
const fn table(codes: &[(u8, Action)]) -> Table {
    let (mut table, mut code, mut filled) = ([(0, Action::Invalid); 16], 0, 0);
    while code < codes.len() {
        let end = filled + (16 >> codes[code].0);
        while filled < end {
            table[filled] = codes[code];
            filled += 1;
        }
        code += 1;
    }
    table
}

/// By kind, and for parts of 64, 32, 16, 8 and 4 pixels.
#[rustfmt::skip]
static TABLES: [[Table; 5]; 3] = [
    [
        table(&[(2, Cut(8, 4)), (2, Cut(4, 8)), (2, Cut(4, 4)), (3, Dct), (3, Move(Far))]),
        table(&[(1, Cut(4, 4)), (1, Move(Far))]),
        table(&[(2, Move(Far)), (2, Cut(4, 2)), (2, Cut(2, 4)), (2, Cut(2, 2))]),
        table(&[(1, Move(Near)), (1, Cut(2, 2))]),
        table(&[(0, Move(Near))]),
    ],
    [
        table(&[(2, Spiral), (3, Move(Far)), (3, Dct), (3, Cut(8, 4)), (3, Cut(4, 8)), (3, Keep), (4, Cut(4, 4))]),
        table(&[(2, Spiral), (2, Move(Far)), (2, Cut(4, 4)), (2, Keep)]),
        table(&[(2, Spiral), (2, Move(Far)), (3, Keep), (3, Cut(4, 2)), (3, Cut(2, 4)), (3, Cut(2, 2))]),
        table(&[(1, Spiral), (2, Move(Near)), (3, Keep), (3, Cut(2, 2))]),
        table(&[(1, Spiral), (2, Move(Near)), (2, Keep)]),
    ],
    [
        table(&[(1, Cut(4, 4)), (2, Move(Far)), (2, Dct)]),
        table(&[]),
        table(&[(1, Move(Far)), (1, Cut(2, 2))]),
        table(&[]),
        table(&[(0, Move(Tiny))]),
    ],
];

#[inline(always)]
pub fn read(bits: &mut HighFirst, kind: Kind, pixels: usize) -> Action {
    let (length, action) = TABLES[kind as usize][6 - pixels.ilog2() as usize][(bits.peek() >> 60) as usize];
    bits.skip(length.into());
    action
}
