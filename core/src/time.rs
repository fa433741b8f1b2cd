// SPDX-License-Identifier: MPL-2.0

//! Exact positions on a timeline whose rate may change.

use std::ops::{Add, AddAssign, Mul, Sub};

/// Nanoseconds with 64 fractional bits.
///
/// Frames at any mix of rates add up without drift, and a position converts back to
/// the very frame it came from. Arithmetic saturates.
#[derive(Default, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(u128);

impl Time {
    pub const ZERO: Self = Self(0);
    /// The most that GStreamer's signed times can hold.
    pub const MAX: Self = Self((i64::MAX as u128) << 64);
    pub const SECOND: Self = Self(1_000_000_000 << 64);

    /// How long one frame lasts at `frames` per `seconds`.
    pub fn period(frames: u32, seconds: u32) -> Self {
        // Rounding up keeps whole nanoseconds whole.
        Self((Self::SECOND.0 * u128::from(seconds.max(1))).div_ceil(frames.max(1).into()))
    }

    /// The last instant that is still stamped `nanos`, so that a seek to a frame's
    /// timestamp, which was rounded down, finds that frame.
    pub fn from_timestamp(nanos: u64) -> Self {
        Self(u128::from(nanos) << 64 | u128::from(u64::MAX)).min(Self::MAX)
    }

    pub fn nanos(self) -> u64 {
        (self.0 >> 64) as u64
    }

    pub fn seconds(self) -> f64 {
        self.nanos() as f64 / 1e9
    }

    /// How many whole `period`s fit.
    pub fn count(self, period: Self) -> u64 {
        (self.0 / period.0.max(1)).try_into().unwrap_or(u64::MAX)
    }
}

impl std::fmt::Debug for Time {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        std::time::Duration::from_nanos(self.nanos()).fmt(formatter)
    }
}

impl Add for Time {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0).min(Self::MAX)
    }
}

impl AddAssign for Time {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Time {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Mul<u64> for Time {
    type Output = Self;

    fn mul(self, count: u64) -> Self {
        Self(self.0.saturating_mul(count.into())).min(Self::MAX)
    }
}

/// A length of sound, or a position in it. Neither part follows from the other once the rate changes.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub struct Length {
    pub frames: u64,
    pub time: Time,
}

impl Length {
    pub fn new(frames: u64, rate: u32) -> Self {
        Self { frames, time: Time::period(rate, 1) * frames }
    }
}

impl AddAssign for Length {
    fn add_assign(&mut self, other: Self) {
        self.frames = self.frames.saturating_add(other.frames);
        self.time += other.time;
    }
}

impl Mul<u64> for Length {
    type Output = Self;

    fn mul(self, count: u64) -> Self {
        Self { frames: self.frames.saturating_mul(count), time: self.time * count }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_timestamp_leads_back_to_its_frame() {
        for rate in [1, 4484, 10_989, 22_050, 44_107, 48_000, 384_000] {
            let period = Time::period(rate, 1);
            for frame in [1, 2, 22_050, 999_983, 4_000_000_001_u64] {
                let stamp = (period * frame).nanos();
                assert_eq!(u128::from(stamp), u128::from(frame) * 1_000_000_000 / u128::from(rate));
                assert_eq!(Time::from_timestamp(stamp).count(period), frame);
                assert_eq!(Time::from_timestamp(stamp - 1).count(period), frame - 1);
            }
        }
    }

    #[test]
    fn arithmetic_saturates() {
        assert_eq!(Time::SECOND * u64::MAX + Time::MAX, Time::MAX);
        assert_eq!(Time::ZERO - Time::SECOND, Time::ZERO);
    }
}
