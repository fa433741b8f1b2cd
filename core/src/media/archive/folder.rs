// SPDX-License-Identifier: MPL-2.0

//! An archive's members as files: their bytes, and each other's neighbours.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::Path;

use once_cell::sync::OnceCell;

use super::directory::{Directory, Member, Storage};
use crate::codecs::compression::{self, Compression};
use crate::error::{Error, Result};
use crate::media::text;
use crate::source::unpacked::{self, Slot};
use crate::source::{Folder, Location, Neighbour, Source};

/// For each member that a look through the directory passes, against the allowance for opening.
const SCAN_CHARGE: u64 = 64;

pub struct ArchiveFolder {
    pub archive: Source,
    pub members: Vec<Member>,
    hash_names: Option<fn(&str) -> Vec<String>>,
    /// Where a member is unpacked when it is another's neighbour.
    neighbours_slot: Slot,
    /// By lower-case path. Most archives are never asked.
    index: OnceCell<HashMap<String, usize>>,
}

impl ArchiveFolder {
    pub fn new(directory: Directory, neighbours_slot: Slot) -> Self {
        let Directory { source, members, hash_names, .. } = directory;
        Self { archive: source.clone(), members, hash_names, neighbours_slot, index: OnceCell::new() }
    }

    fn neighbour(&self, place: usize) -> Result<Neighbour> {
        let (member, location) = (&self.members[place], Location::Member(place));
        Ok(Neighbour { name: member.name.clone(), source: self.contents(member, &self.neighbours_slot)?, location })
    }

    /// The members of `directory`, with their places.
    fn members_in(&self, directory: &Path) -> Result<impl Iterator<Item = (usize, &Member)>> {
        self.archive.charge(SCAN_CHARGE * self.members.len() as u64)?;
        let is_inside = move |member: &Member| Path::new(&member.name).parent().unwrap_or(Path::new("")) == directory;
        Ok(self.members.iter().enumerate().filter(move |(_, member)| is_inside(member)))
    }

    /// Of the members called `name`, in any directory.
    fn places_of(&self, name: &str) -> Result<impl Iterator<Item = usize>> {
        self.archive.charge(SCAN_CHARGE * self.members.len() as u64)?;
        let places = 0..self.members.len();
        Ok(places.filter(move |&place| text::file_name(&self.members[place].name).eq_ignore_ascii_case(name)))
    }

    fn if_only(&self, mut places: impl Iterator<Item = usize>) -> Result<Option<Neighbour>> {
        match (places.next(), places.next()) {
            (Some(place), None) => self.neighbour(place).map(Some),
            _ => Ok(None),
        }
    }

    /// The member's own bytes, unpacked in `slot` if need be. Warns if it is cut.
    pub fn contents(&self, member: &Member, slot: &Slot) -> Result<Source> {
        let (archive, start, size) = (&self.archive, member.bytes.start, member.bytes.end - member.bytes.start);
        let stored = archive.window(start, size);
        match stored.size() {
            Some(0) if size > 0 => return Err(archive.truncated("a member", start)),
            Some(present) if present < size => archive.warn(archive.truncated("a member", start + present)),
            _ => {}
        }
        match &member.storage {
            Storage::Plain | Storage::Headerless(_) => Ok(stored),
            Storage::MaybeRefPack => match compression::refpack_header(&stored.read(0, 10)?) {
                Some((header, size)) => {
                    unpacked::source(stored.window(header, u64::MAX), Compression::RefPack, size, slot)
                }
                None => Ok(stored),
            },
            Storage::Packed { compression, size } => unpacked::source(stored, *compression, *size, slot),
            Storage::Streamed { unpacker, size } => unpacked::streamed(stored, unpacker.clone(), *size, slot),
            Storage::Unsupported(how) => Err(Error::unsupported(how.clone())),
            Storage::Damaged(what) => Err(archive.malformed(*what, start)),
        }
    }
}

impl Folder for ArchiveFolder {
    fn open(&self, path: &Path) -> Result<Option<Neighbour>> {
        // In reverse, so that the first of a name wins.
        let build = || {
            self.members.iter().enumerate().rev().map(|(place, member)| (member.name.to_lowercase(), place)).collect()
        };
        let (index, path) = (self.index.get_or_init(build), path.to_string_lossy().replace('\\', "/"));
        let mut spellings = self.hash_names.map(|hash| hash(&path)).unwrap_or_default();
        spellings.insert(0, path);
        let place = spellings.iter().find_map(|name| index.get(&name.to_lowercase()));
        place.map(|&place| self.neighbour(place)).transpose()
    }

    fn list(&self, directory: &Path) -> Result<Vec<OsString>> {
        let mut names: Vec<_> =
            self.members_in(directory)?.map(|(_, member)| text::file_name(&member.name).into()).collect();
        names.sort();
        Ok(names)
    }

    fn anywhere(&self, name: &str) -> Result<Option<Neighbour>> {
        self.places_of(name)?.next().map(|place| self.neighbour(place)).transpose()
    }

    fn only_named(&self, name: &OsStr) -> Result<Option<Neighbour>> {
        self.if_only(self.places_of(&name.to_string_lossy())?)
    }

    fn only_of_size(&self, directory: &Path, size: u64) -> Result<Option<Neighbour>> {
        let fitting = self.members_in(directory)?.filter(|(_, member)| member.bytes.end - member.bytes.start == size);
        self.if_only(fitting.map(|(place, _)| place))
    }
}
