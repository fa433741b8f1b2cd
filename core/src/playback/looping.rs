// SPDX-License-Identifier: MPL-2.0

//! Maps running time onto a timeline whose loop is repeated.

use crate::time::Time;

/// The first iteration runs from the beginning to the loop's end, and the last from the loop's start to the very end.
#[derive(Debug, Clone, Copy)]
pub struct Looping {
    start: Time,
    end: Time,
    /// `None` for ever.
    repeats: Option<u64>,
}

#[derive(Debug, Clone, Copy)]
pub struct Iteration {
    /// Running time less this is the position in the file.
    pub shift: Time,
    /// Where in the file it jumps back; `None` in the last iteration.
    pub end: Option<Time>,
    pub is_repeat: bool,
}

impl Looping {
    pub(crate) const ONCE: Self = Self { start: Time::ZERO, end: Time::ZERO, repeats: Some(0) };

    pub fn new(looped: std::ops::Range<Time>, repeats: Option<u64>) -> Self {
        if looped.is_empty() { Self::ONCE } else { Self { start: looped.start, end: looped.end, repeats } }
    }

    /// For a timeline that has its repeats in it.
    pub(super) fn unrolled(repeats: Option<u64>) -> Self {
        Self { repeats: repeats.and(Some(0)), ..Self::ONCE }
    }

    pub fn is_endless(self) -> bool {
        self.repeats.is_none()
    }

    pub fn duration(self, one_pass: Time) -> Option<Time> {
        Some(one_pass + (self.end - self.start) * self.repeats?)
    }

    pub fn at(self, time: Time) -> Iteration {
        let length = self.end - self.start;
        if length == Time::ZERO {
            return Iteration { shift: Time::ZERO, end: None, is_repeat: false };
        }
        let number = (time - self.start).count(length).min(self.repeats.unwrap_or(u64::MAX));
        let is_last = Some(number) == self.repeats || time == Time::MAX;
        Iteration { shift: length * number, end: (!is_last).then_some(self.end), is_repeat: number > 0 }
    }
}
