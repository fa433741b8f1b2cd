// SPDX-License-Identifier: MPL-2.0

//! A cheap look at unknown bytes, shared by typefinding, archives and the elements.

use std::cell::RefCell;

use bytes::Bytes;

use crate::error::Result;
use crate::fields::Fields;
use crate::source::{Source, padding};

/// How sure a format is of a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    No,
    /// Worth a try if the user chose the element.
    Possible,
    /// Good enough inside an archive, but players are not sent to us: we cannot play it,
    /// another plugin does it better, or the evidence is thin for a file that could be anything.
    Recognised,
    /// There is no signature, but the structure fits.
    Likely,
    Certain,
}

impl Claim {
    pub fn when(self, holds: bool) -> Self {
        if holds { self } else { Self::No }
    }
}

pub struct Probe<'a> {
    /// The first [`Probe::HEAD`] bytes, or all of a shorter file.
    pub head: &'a [u8],
    pub size: Option<u64>,
    /// Peeking waits for input that has not arrived, so any look that can be spared should be.
    pub may_wait: bool,
    /// Gives exactly the bytes asked for, if they exist and are at hand.
    pub peek: &'a dyn Fn(u64, usize) -> Option<Bytes>,
    /// Counts work other than peeking against the allowance for opening a file, in bytes.
    pub charge: &'a dyn Fn(u64),
}

impl Probe<'_> {
    pub const HEAD: usize = 128;

    pub fn of_source<T>(source: &Source, look: impl FnOnce(&Probe) -> T) -> Result<T> {
        let failure = RefCell::new(None);
        let peek = |offset, length| match source.read_exact(offset, length, "a header") {
            Err(error) if !error.is_local() => failure.replace(Some(error)).and(None),
            result => result.ok(),
        };
        let verdict = look(&Probe {
            head: &source.read(0, Self::HEAD)?,
            size: source.size(),
            may_wait: source.is_streaming(),
            peek: &peek,
            charge: &|bytes| source.charge(bytes).unwrap_or_else(|error| *failure.borrow_mut() = Some(error)),
        });
        failure.into_inner().map_or(Ok(verdict), Err)
    }

    pub fn bytes(&self, offset: u64, length: usize) -> Option<Bytes> {
        (self.peek)(offset, length)
    }

    /// Whether the head has `signature` at `offset`.
    pub fn has(&self, offset: usize, signature: &[u8]) -> bool {
        self.head.get(offset..).is_some_and(|rest| rest.starts_with(signature))
    }

    /// The head, as little-endian fields.
    pub fn fields(&self) -> Fields<'_> {
        Fields::little(self.head)
    }

    /// Whether the file is known to reach `end`.
    pub fn holds(&self, end: u64) -> bool {
        self.size >= Some(end)
    }

    /// Whether the file ends at `end`, give or take the padding of a CD sector.
    pub(crate) fn ends_at(&self, end: u64) -> bool {
        self.size.is_some_and(|size| padding::ends_at(size, end))
    }
}

/// For headers so short that the rate is most of the evidence: whole kilohertz, a fraction of the CD's rate,
/// or what a Sound Blaster or a Macintosh makes of one.
pub(crate) fn is_customary_rate(rate: u32) -> bool {
    let is_cd_fraction = (1..=8).any(|divisor| rate.abs_diff(44_100 / divisor) <= 1);
    rate.is_multiple_of(1000) || is_cd_fraction || matches!(rate, 10_989 | 11_111 | 11_127 | 21_739 | 22_222 | 22_254)
}
