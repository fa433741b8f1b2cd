// SPDX-License-Identifier: MPL-2.0

//! Eight numbers at a time, so that a transform is written once for every processor.

#[cfg(target_arch = "x86_64")]
mod avx2;

use std::array::from_fn;
use std::ops::{Add, BitOr, Div, Mul, Shr, Sub};

use bytemuck::cast;

/// Row by row.
pub type Block<T = i32> = [[T; 8]; 8];

/// No load of lanes from it crosses a cache line.
#[derive(Default)]
#[repr(align(32))]
pub struct Aligned<T>(pub T);

/// Arithmetic wraps. Division is for numbers of up to 24 bits.
pub trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + BitOr<Output = Self>
    + Mul<i32, Output = Self>
    + Div<i32, Output = Self>
    + Shr<i32, Output = Self>
{
    fn load(values: [i32; 8]) -> Self;

    /// `then` in the lanes that are 0, and 0 in the others.
    fn if_zero(self, then: Self) -> Self;

    /// Takes each lane for a pair of `i16`, and gives the sum of both, each times its weight.
    fn weighed(self, weights: [i16; 2]) -> Self;

    /// Transposes, clamps to 16 bits, and pairs the first result with the second, the third with the fourth, and so on.
    fn transpose_to_pairs(rows: [Self; 8]) -> [Self; 4];

    fn transpose(rows: [Self; 8]) -> [Self; 8];

    /// Clamps.
    fn to_bytes(rows: [Self; 8]) -> Block<u8>;

    #[inline(always)]
    fn splat(value: i32) -> Self {
        Self::load([value; 8])
    }
}

/// As `array::map`, which the compiler may decline to inline, and so compile without the vector features.
#[inline(always)]
pub fn each<A: Copy, B>([a, b, c, d, e, f, g, h]: [A; 8], change: impl Fn(A) -> B) -> [B; 8] {
    [change(a), change(b), change(c), change(d), change(e), change(f), change(g), change(h)]
}

/// The outputs of one pass of an inverse DCT: the sums of its halves, and then their differences in reverse.
#[inline(always)]
pub fn butterflies<L: Lanes>([e0, e1, e2, e3]: [L; 4], [o0, o1, o2, o3]: [L; 4]) -> [L; 8] {
    [e0 + o0, e1 + o1, e2 + o2, e3 + o3, e3 - o3, e2 - o2, e1 - o1, e0 - o0]
}

/// `run`, and all that it calls, must be `#[inline(always)]`.
pub trait Kernel: Sized {
    type Output;

    fn run<L: Lanes>(self) -> Self::Output;

    #[inline]
    fn run_widest(self) -> Self::Output {
        #[cfg(target_arch = "x86_64")]
        return avx2::run(self);
        #[cfg(not(target_arch = "x86_64"))]
        self.run::<Portable>()
    }
}

#[derive(Clone, Copy)]
pub struct Portable(pub [i32; 8]);

macro_rules! lane_by_lane {
    ($($operator:ident<$other:ty>::$method:ident = |$value:ident, $right:ident, $lane:ident| $result:expr;)*) => {$(
        impl $operator<$other> for Portable {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $right: $other) -> Self {
                Self(from_fn(|$lane| {
                    let $value = self.0[$lane];
                    $result
                }))
            }
        }
    )*};
}

lane_by_lane! {
    Add<Self>::add = |value, other, lane| value.wrapping_add(other.0[lane]);
    Sub<Self>::sub = |value, other, lane| value.wrapping_sub(other.0[lane]);
    BitOr<Self>::bitor = |value, other, lane| value | other.0[lane];
    Mul<i32>::mul = |value, factor, lane| value.wrapping_mul(factor);
    Div<i32>::div = |value, divisor, lane| value / divisor;
    Shr<i32>::shr = |value, count, lane| value >> count;
}

impl Lanes for Portable {
    #[inline(always)]
    fn load(values: [i32; 8]) -> Self {
        Self(values)
    }

    #[inline(always)]
    fn if_zero(self, then: Self) -> Self {
        Self(from_fn(|lane| if self.0[lane] == 0 { then.0[lane] } else { 0 }))
    }

    #[inline(always)]
    fn weighed(self, weights: [i16; 2]) -> Self {
        let product = |pair: [i16; 2], index: usize| i32::from(pair[index]) * i32::from(weights[index]);
        Self(self.0.map(|pair| product(cast(pair), 0).wrapping_add(product(cast(pair), 1))))
    }

    #[inline(always)]
    fn transpose_to_pairs(rows: [Self; 8]) -> [Self; 4] {
        let pairs = rows.map(|row| cast::<_, [i32; 4]>(row.0.map(|value| value.clamp(-0x8000, 0x7FFF) as i16)));
        from_fn(|pair| Self(from_fn(|row| pairs[row][pair])))
    }

    #[inline(always)]
    fn transpose(rows: [Self; 8]) -> [Self; 8] {
        from_fn(|column| Self(from_fn(|row| rows[row].0[column])))
    }

    #[inline(always)]
    fn to_bytes(rows: [Self; 8]) -> Block<u8> {
        rows.map(|row| row.0.map(|value| value.clamp(0, 255) as u8))
    }
}
