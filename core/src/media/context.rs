// SPDX-License-Identifier: MPL-2.0

//! What a format may know beyond its bytes.

use std::cell::{Cell, RefCell};

use super::{Format, Media, Options};
use crate::error::Result;
use crate::source::unpacked::Workspace;
use crate::source::{Neighbours, Source};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    File,
    /// One of perhaps thousands in an archive: believe a plausible header instead of walking the data.
    Member,
    /// Found by its signature. Where it ends is not known, and what follows is something else.
    Found,
}

/// What the archives of one file share.
#[derive(Default)]
pub struct ArchiveState {
    pub members: Cell<u64>,
    pub sounds: Cell<u64>,
    pub workspace: Workspace,
    /// A member and its neighbour are read in turn, and would otherwise push each other out.
    pub neighbours_workspace: Workspace,
    pub naming: RefCell<Naming>,
}

pub type LookUp = fn(&mut Media, &Source, &Context) -> Result<()>;

/// Gathered for the names that can be looked up only when the whole file has been opened.
#[derive(Default)]
pub struct Naming {
    /// Set by an archive whose members have only hashes.
    pub look_up: Option<LookUp>,
    /// The members that play and have only a hash.
    pub hashed: Vec<(u32, &'static Format)>,
    /// Members in no format of ours, which may be text or programs.
    pub other_members: Vec<Source>,
    /// The files of a disc, by name.
    pub disc_files: Vec<(String, Source)>,
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// All that a member of an archive could be.
    pub formats: &'static [&'static Format],
    pub options: &'a Options,
    pub place: Place,
    /// The name of the file or member; empty if it has none.
    pub name: &'a str,
    /// That of the file in which a search has found it.
    pub searched_name: &'a str,
    pub neighbours: &'a Neighbours,
    /// It is a file in a disc's own file system.
    pub is_on_disc: bool,
    /// How many archives enclose it.
    pub depth: u64,
    pub archives: &'a ArchiveState,
}
