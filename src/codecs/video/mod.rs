// SPDX-License-Identifier: MPL-2.0

//! Coded frames to pictures.

mod bits;
pub mod ea;
pub mod flic;
pub mod fst;
mod lanes;
pub mod picture;
pub mod vqa;

use crate::fields::Fields;

/// What is wrong with a coded picture. The format knows where it lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Damage(pub &'static str);

impl Damage {
    const ENDS_EARLY: Self = Self("a picture whose data ends too soon");
    const OUTSIDE: Self = Self("a block or its source outside the picture");
}

pub type Painted<T = ()> = Result<T, Damage>;

/// For each place in JPEG's zigzag order, the coefficient as 8 * row + column.
const ZIGZAG: [u8; 64] = [
    0, 1, 8, 16, 9, 2, 3, 10, 17, 24, 32, 25, 18, 11, 4, 5, 12, 19, 26, 33, 40, 48, 41, 34, 27, 20, 13, 6, 7, 14, 21,
    28, 35, 42, 49, 56, 57, 50, 43, 36, 29, 22, 15, 23, 30, 37, 44, 51, 58, 59, 52, 45, 38, 31, 39, 46, 53, 60, 61, 54,
    47, 55, 62, 63,
];

/// The factor by which a fast inverse DCT wants a coefficient to be scaled beforehand.
fn prescale(coefficient: u8) -> f64 {
    let gain = |frequency: u8| match frequency {
        0 => 1.0,
        _ => std::f64::consts::SQRT_2 * (f64::from(frequency) * std::f64::consts::PI / 16.0).cos(),
    };
    gain(coefficient / 8) * gain(coefficient % 8)
}

fn check_overrun(input: &Fields) -> Painted {
    if input.overran() { Err(Damage::ENDS_EARLY) } else { Ok(()) }
}
