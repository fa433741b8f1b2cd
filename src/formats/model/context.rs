// SPDX-License-Identifier: MPL-2.0

//! What a format may know beyond its bytes.

use std::cell::Cell;

use super::Options;
use crate::formats::archives::Workspace;
use crate::source::Neighbours;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    File,
    /// One of perhaps thousands in an archive: believe a plausible header instead of walking the data.
    Member,
    /// Found by its mark. Where it ends is not known, and what follows is something else.
    Found,
}

/// What the archives of one file share.
#[derive(Default)]
pub struct Tally {
    pub members: Cell<u64>,
    pub sounds: Cell<u64>,
    pub workspace: Workspace,
    /// A member and its neighbour are read in turn, and would otherwise push each other out.
    pub neighbours_workspace: Workspace,
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub options: &'a Options,
    pub place: Place,
    /// The name of the file or member; empty if it has none.
    pub name: &'a str,
    pub neighbours: &'a Neighbours,
    /// How many archives enclose it.
    pub depth: u64,
    pub tally: &'a Tally,
}
