// SPDX-License-Identifier: MPL-2.0

//! Coded frames to pictures.

pub(crate) mod bink;
pub(crate) mod bits;
mod blocks;
pub mod ea;
pub(crate) mod first_hnm;
pub mod flic;
pub mod fst;
pub mod hnm4;
pub mod hnm6;
pub mod mve;
pub mod picture;
pub(crate) mod seq;
pub(crate) mod smacker;
pub mod ubb2;
pub mod vmd;
pub mod vqa;
pub(crate) mod wsa;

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

/// The `count` pixels from `start` on.
#[inline(always)]
fn span<T>(pixels: &[T], start: usize, count: usize) -> Painted<&[T]> {
    pixels.get(start..).and_then(|rest| rest.get(..count)).ok_or(Damage::OUTSIDE)
}

#[inline(always)]
fn span_mut<T>(pixels: &mut [T], start: usize, count: usize) -> Painted<&mut [T]> {
    pixels.get_mut(start..).and_then(|rest| rest.get_mut(..count)).ok_or(Damage::OUTSIDE)
}

#[inline(always)]
fn take<'a>(input: &mut Fields<'a>, count: usize) -> Painted<&'a [u8]> {
    Some(input.take(count)).filter(|bytes| bytes.len() == count).ok_or(Damage::ENDS_EARLY)
}

/// Two pictures as runs of pixels, where a place past the end of a row lies in the next.
/// A place before the first pixel has wrapped round, and so lies outside too.
pub struct TwoPlanes<'a, T = u8> {
    /// It is drawn on, and starts out as the picture before last.
    pub new: &'a mut [T],
    pub old: &'a [T],
    pub width: usize,
}

impl<T: Copy> TwoPlanes<'_, T> {
    #[inline(always)]
    fn get(&self, from_old: bool, place: usize) -> Painted<T> {
        if from_old { self.old } else { &*self.new }.get(place).copied().ok_or(Damage::OUTSIDE)
    }

    #[inline(always)]
    fn set(&mut self, place: usize, pixel: T) -> Painted {
        *self.new.get_mut(place).ok_or(Damage::OUTSIDE)? = pixel;
        Ok(())
    }

    /// As if pixel by pixel, from left to right.
    #[inline(always)]
    fn copy_run(&mut self, from_old: bool, source: usize, place: usize, count: usize) -> Painted {
        if from_old {
            span_mut(self.new, place, count)?.copy_from_slice(span(self.old, source, count)?);
            return Ok(());
        }
        span(self.new, source.max(place), count)?;
        if source >= place || place - source >= count {
            self.new.copy_within(source..source + count, place);
        } else {
            for index in 0..count {
                self.new[place + index] = self.new[source + index];
            }
        }
        Ok(())
    }
}
