// SPDX-License-Identifier: MPL-2.0

//! What an archive holds besides the sounds and videos that play.

use super::Name;
use crate::error::Error;
use crate::source::Source;

pub struct Leftover {
    /// Empty where it is the very file that was opened.
    pub name: Name,
    /// The bytes of it that nothing came of.
    pub size: u64,
    pub cause: Cause,
}

pub enum Cause {
    /// Nothing in it is in a format that we play.
    Unread(Source),
    /// Its layout is unknown, though a search has found sounds in it.
    Searched(Source),
    /// It is in a format of ours, but damaged or not supported.
    Refused(Error),
}

impl Leftover {
    pub fn new(size: u64, cause: Cause) -> Self {
        Self { name: Name::default(), size, cause }
    }

    pub(crate) fn unread(source: Source) -> Self {
        Self::new(source.size().unwrap_or(0), Cause::Unread(source))
    }
}
