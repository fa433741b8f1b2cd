// SPDX-License-Identifier: MPL-2.0

//! Where formats get their bytes: a file, a pipe, or a window into either.

mod budget;
mod cache;
mod cancellable;
mod chain;
mod disk;
mod neighbours;
pub(crate) mod padding;
pub mod push;
mod reader;
pub(crate) mod sectors;
pub(crate) mod unpacked;
mod warnings;

use std::sync::Arc;

use bytes::Bytes;

use self::budget::Budget;
use self::cache::Cache;
pub use self::cancellable::Cancellable;
pub(crate) use self::chain::Chain;
pub use self::disk::by_name;
pub use self::neighbours::Neighbours;
pub(crate) use self::neighbours::{Folder, Location, Neighbour};
pub(crate) use self::reader::{Reader, from_io};
use self::warnings::Warnings;
use crate::codecs::video::Damage;
use crate::error::{Error, Result};

/// The bytes behind a [`Source`]. The defaults suit anything with random access.
pub trait Input: Send + Sync {
    /// At least `need` bytes unless the input ends, and up to `want` if they are at hand.
    fn fetch(&self, offset: u64, need: usize, want: usize) -> Result<Bytes>;

    fn size(&self) -> Option<u64>;

    /// Whether bytes are still arriving, so that looking far ahead would hold up playback.
    fn is_streaming(&self) -> bool {
        false
    }

    /// Waits for the whole input and keeps it.
    fn collect(&self) -> Result<()> {
        Ok(())
    }

    /// Whether reading up to `_end` would return without waiting.
    fn has_arrived(&self, _end: u64) -> bool {
        true
    }

    /// Allows the bytes before `_offset` to be dropped.
    fn release(&self, _offset: u64) {}
}

impl Input for Bytes {
    fn fetch(&self, offset: u64, _need: usize, want: usize) -> Result<Bytes> {
        let start = offset.min(self.len() as u64) as usize;
        Ok(self.slice(start..start + want.min(self.len() - start)))
    }

    fn size(&self) -> Option<u64> {
        Some(self.len() as u64)
    }
}

/// What a file has in common with all that is read through it or beside it.
#[derive(Default)]
struct Common {
    cancellable: Cancellable,
    budget: Budget,
    warnings: Warnings,
}

impl Common {
    fn charge(&self, bytes: u64) -> Result<()> {
        self.cancellable.check()?;
        self.budget.charge(bytes)
    }
}

struct Backing {
    input: Box<dyn Input>,
    common: Arc<Common>,
}

/// A cheaply cloned view of an [`Input`].
#[derive(Clone)]
pub struct Source {
    backing: Arc<Backing>,
    start: u64,
    /// `None` reaches to the end of the input.
    length: Option<u64>,
}

impl Source {
    /// Reads `input` through a cache, as each fetch from it is costly.
    pub fn new(input: Arc<dyn Input>, cancellable: Cancellable) -> Self {
        let common = Arc::new(Common { cancellable, ..Common::default() });
        Self::with_common(Cache::new(input, common.clone()), common)
    }

    pub fn from_bytes(bytes: impl Into<Bytes>) -> Self {
        Self::with_common(bytes.into(), Arc::default())
    }

    fn with_common(input: impl Input + 'static, common: Arc<Common>) -> Self {
        Self { backing: Arc::new(Backing { input: Box::new(input), common }), start: 0, length: None }
    }

    /// A source for bytes computed from this one, such as an unpacked member.
    pub fn derive(&self, input: impl Input + 'static) -> Self {
        Self::with_common(input, self.backing.common.clone())
    }

    /// A source for a second file, which shares this one's warnings and adds to its allowance.
    fn joined_by(&self, input: Arc<dyn Input>) -> Self {
        self.budget().add_size(input.size().unwrap_or(0));
        self.derive(Cache::new(input, self.backing.common.clone()))
    }

    /// The part that starts at `offset`, cut to what is there.
    pub fn window(&self, offset: u64, length: u64) -> Self {
        let room = self.size().unwrap_or(u64::MAX).saturating_sub(offset);
        Self { backing: self.backing.clone(), start: self.start.saturating_add(offset), length: Some(length.min(room)) }
    }

    pub fn cancellable(&self) -> &Cancellable {
        &self.backing.common.cancellable
    }

    pub(crate) fn budget(&self) -> &Budget {
        &self.backing.common.budget
    }

    pub fn warnings(&self) -> &Warnings {
        &self.backing.common.warnings
    }

    /// Where this source's `offset` lies in the input.
    pub fn absolute(&self, offset: u64) -> u64 {
        self.start.saturating_add(offset)
    }

    /// `None` for a pipe that has not been collected.
    pub fn size(&self) -> Option<u64> {
        self.length.or_else(|| self.backing.input.size())
    }

    pub fn is_streaming(&self) -> bool {
        self.backing.input.is_streaming()
    }

    /// Gains random access, by waiting for the end of the input if need be, and gives the size.
    pub fn collect(&self) -> Result<u64> {
        self.backing.input.collect()?;
        let size = self.size().ok_or_else(|| Error::Io("its size is unknown".into()))?;
        self.budget().learn_size(size);
        Ok(size)
    }

    pub(crate) fn has_arrived(&self, end: u64) -> bool {
        self.backing.input.has_arrived(self.absolute(end))
    }

    pub fn release(&self, offset: u64) {
        self.backing.input.release(self.absolute(offset));
    }

    /// `length` bytes, or fewer at the end.
    pub fn read(&self, offset: u64, length: usize) -> Result<Bytes> {
        let room = self.length.map_or(u64::MAX, |size| size.saturating_sub(offset));
        let length = room.min(length as u64) as usize;
        if length == 0 {
            return Ok(Bytes::new());
        }
        let bytes = self.backing.input.fetch(self.absolute(offset), length, length)?;
        self.backing.common.charge(bytes.len() as u64)?;
        Ok(bytes)
    }

    /// `length` bytes, or an error that says `what` is incomplete.
    pub fn read_exact(&self, offset: u64, length: usize, what: &'static str) -> Result<Bytes> {
        let fits = self.size().is_none_or(|size| offset.saturating_add(length as u64) <= size);
        let bytes = if fits { self.read(offset, length)? } else { Bytes::new() };
        if bytes.len() < length {
            return Err(self.truncated(what, offset));
        }
        Ok(bytes)
    }

    /// All its bytes, in pieces. It is an error if they end before its size.
    pub fn pieces(&self) -> impl Iterator<Item = Result<Bytes>> {
        const PIECE: u64 = 64 << 10;
        let size = self.size().unwrap_or(0);
        let piece = move |offset| self.read_exact(offset, PIECE.min(size - offset) as usize, "a member");
        (0..size).step_by(PIECE as usize).map(piece)
    }

    pub fn has_same_bytes(&self, other: &Self) -> Result<bool> {
        for (own, others) in self.pieces().zip(other.pieces()) {
            if own? != others? {
                return Ok(false);
            }
        }
        Ok(self.size() == other.size())
    }

    /// Counts work other than reading against the allowance for opening a file.
    pub fn charge(&self, bytes: u64) -> Result<()> {
        self.backing.common.charge(bytes)
    }

    pub fn malformed(&self, what: impl Into<String>, offset: u64) -> Error {
        Error::malformed(what, self.absolute(offset))
    }

    /// Of the picture at `offset`.
    pub fn damaged(&self, Damage(what): Damage, offset: u64) -> Error {
        self.malformed(what, offset)
    }

    pub fn truncated(&self, what: &'static str, offset: u64) -> Error {
        Error::Truncated { what, offset: self.absolute(offset) }
    }

    pub fn warn(&self, warning: impl ToString) {
        self.warnings().add(warning.to_string());
    }

    /// Turns damage into a warning and the end of the stream; other errors stand.
    pub(crate) fn end_at_damage<T: Default>(&self, result: Result<T>) -> Result<T> {
        match result {
            Err(error) if error.is_local() => {
                self.warn(error);
                Ok(T::default())
            }
            other => other,
        }
    }
}
