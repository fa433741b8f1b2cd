// SPDX-License-Identifier: MPL-2.0

//! Reads a window of sample bytes at any speed.
//!
//! The arithmetic is in integers, so the vector and portable kernels agree to the bit.

mod vector;

use std::f64::consts::PI;

use once_cell::sync::OnceCell;

use super::mixing::Interpolation;
use crate::simd;

/// How far a kernel may look to either side of a position.
pub const MARGIN: usize = TAPS * WIDEST / 2;
/// What a byte of value 1 comes out as.
pub(crate) const UNIT: i32 = 1 << UNIT_BITS;

const UNIT_BITS: u32 = 14;
const TAPS: usize = 16;
const PHASE_BITS: u32 = 9;
/// In groups of [`TAPS`].
const WIDEST: usize = 4;
/// When more than one byte passes per frame, the cutoff must fall to keep aliases out.
/// These are the speeds that have a kernel, in quarters.
const SPEEDS: [u64; 7] = [4, 5, 6, 8, 10, 12, 16];

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Taps([i16; TAPS]);

/// A windowed sinc, at each fraction of a byte.
struct Kernel {
    groups: usize,
    taps: Vec<Taps>,
}

impl Kernel {
    fn for_step(step: u64) -> &'static Self {
        static KERNELS: [OnceCell<Kernel>; SPEEDS.len()] = [const { OnceCell::new() }; SPEEDS.len()];
        let index = SPEEDS.iter().position(|&quarters| step <= quarters << 30).unwrap_or(SPEEDS.len() - 1);
        KERNELS[index].get_or_init(|| Self::new(SPEEDS[index] as f64 / 4.0))
    }

    fn new(speed: f64) -> Self {
        const CUTOFF: f64 = 0.92;
        let groups = speed.ceil() as usize;
        let reach = (groups * TAPS / 2) as f64;
        let mut taps = Vec::with_capacity(groups << PHASE_BITS);
        for phase in 0..1 << PHASE_BITS {
            let weight = |tap: usize| {
                let distance = tap as f64 + 1.0 - reach - (f64::from(phase) + 0.5) / f64::from(1 << PHASE_BITS);
                let (angle, edge) = (PI * distance * CUTOFF / speed, PI * distance / reach);
                let blackman = 0.42 + 0.5 * edge.cos() + 0.08 * (2.0 * edge).cos();
                blackman * angle.sin() / angle
            };
            let weights: Vec<_> = (0..groups * TAPS).map(weight).collect();
            let scale = f64::from(UNIT) / weights.iter().sum::<f64>();
            let mut rounded: Vec<_> = weights.iter().map(|weight| (weight * scale).round() as i16).collect();
            // A constant must stay constant, or it would hum.
            rounded[reach as usize] += UNIT as i16 - rounded.iter().sum::<i16>();
            taps.extend(rounded.as_chunks().0.iter().copied().map(Taps));
        }
        Self { groups, taps }
    }
}

/// The index in a window of the first byte that `position` uses, and of its first taps in a kernel of `groups`.
#[inline(always)]
fn locate(position: u64, groups: usize) -> (usize, usize) {
    (
        (position >> 32) as usize + MARGIN + 1 - groups * TAPS / 2,
        (position as u32 >> (32 - PHASE_BITS)) as usize * groups,
    )
}

/// Fills `out` from `window`, whose first [`MARGIN`] bytes lie before position 0.
/// `position` and `step` have 32 fractional bits.
pub fn resample(interpolation: Interpolation, window: &[i16], position: u64, step: u64, out: &mut [f32]) {
    let done = vector::resample(simd::level(), interpolation, window, position, step, out);
    resample_portably(interpolation, window, position + step * done as u64, step, &mut out[done..]);
}

pub fn resample_portably(interpolation: Interpolation, window: &[i16], position: u64, step: u64, out: &mut [f32]) {
    fn fill(out: &mut [f32], position: u64, step: u64, value_at: impl Fn(u64) -> i32) {
        for (frame, out) in out.iter_mut().enumerate() {
            *out = value_at(position + step * frame as u64) as f32;
        }
    }

    let byte_at = |position: u64| i32::from(window[MARGIN + (position >> 32) as usize]);
    match interpolation {
        Interpolation::None => fill(out, position, step, |position| byte_at(position) * UNIT),
        Interpolation::Linear => fill(out, position, step, |position| {
            let share = (position as u32 >> (32 - UNIT_BITS)).cast_signed();
            byte_at(position) * (UNIT - share) + byte_at(position + (1 << 32)) * share
        }),
        Interpolation::Sinc => {
            let kernel = Kernel::for_step(step);
            fill(out, position, step, |position| {
                let (first_byte, first_taps) = locate(position, kernel.groups);
                let groups =
                    kernel.taps[first_taps..][..kernel.groups].iter().zip(window[first_byte..].as_chunks::<TAPS>().0);
                groups
                    .map(|(taps, bytes)| {
                        taps.0.iter().zip(bytes).map(|(&tap, &byte)| i32::from(tap) * i32::from(byte)).sum::<i32>()
                    })
                    .sum()
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vector_and_portable_kernels_agree() {
        let window: Vec<_> = (0..4000_i32).map(|index| i16::from((index * index * 31 + index) as i8)).collect();
        for interpolation in [Interpolation::None, Interpolation::Linear, Interpolation::Sinc] {
            for step in [1, 0x2C33_1234, 0xFFFF_FFFF, 0x1_2345_6789, 0x1_FFFF_FFFF, 0x2_8000_0001, 0x9_1111_1111] {
                let (mut chosen, mut portable) = ([0.0; 333], [0.0; 333]);
                resample(interpolation, &window, 0xDEAD_BEEF, step, &mut chosen);
                resample_portably(interpolation, &window, 0xDEAD_BEEF, step, &mut portable);
                assert_eq!(chosen, portable, "{interpolation:?} at {step:#X}");
                for level in simd::levels() {
                    let mut out = [0.0; 333];
                    let done = vector::resample(level, interpolation, &window, 0xDEAD_BEEF, step, &mut out);
                    assert_eq!(out[..done], portable[..done], "{interpolation:?} at {step:#X} with {level:?}");
                }
            }
        }
    }

    #[test]
    fn a_constant_stays_constant() {
        for step in [0x1234_5678, 0x1_4567_89AB, 0x3_F000_0001] {
            let mut out = [0.0; 100];
            resample(Interpolation::Sinc, &[-77; 500], 0, step, &mut out);
            assert_eq!(out, [(-77 * UNIT) as f32; 100]);
        }
    }
}
