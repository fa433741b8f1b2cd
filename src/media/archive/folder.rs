// SPDX-License-Identifier: MPL-2.0

//! An archive's members as files: their bytes, and each other's neighbours.

use std::collections::HashMap;
use std::path::Path;

use once_cell::sync::OnceCell;

use super::directory::{Member, Storage};
use crate::codecs::compression::{self, Compression};
use crate::error::{Error, Result};
use crate::source::unpacked::{self, Slot};
use crate::source::{Folder, Source};

pub struct ArchiveFolder {
    archive: Source,
    pub members: Vec<Member>,
    /// Where a member is unpacked when it is another's neighbour.
    neighbours_slot: Slot,
    /// By lower-case path. Most archives are never asked.
    index: OnceCell<HashMap<String, usize>>,
}

impl ArchiveFolder {
    pub fn new(archive: &Source, members: Vec<Member>, neighbours_slot: Slot) -> Self {
        Self { archive: archive.clone(), members, neighbours_slot, index: OnceCell::new() }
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
        match member.storage {
            Storage::Plain | Storage::Headerless(_) => Ok(stored),
            Storage::MaybeRefPack => match compression::refpack_header(&stored.read(0, 10)?) {
                Some((header, size)) => {
                    unpacked::source(stored.window(header, u64::MAX), Compression::RefPack, size, slot)
                }
                None => Ok(stored),
            },
            Storage::Packed { compression, size } => unpacked::source(stored, compression, size, slot),
            Storage::Unsupported(how) => Err(Error::unsupported(how)),
        }
    }
}

impl Folder for ArchiveFolder {
    fn open(&self, path: &Path) -> Result<Option<Source>> {
        // In reverse, so that the first of a name wins.
        let build = || {
            self.members.iter().enumerate().rev().map(|(place, member)| (member.name.to_lowercase(), place)).collect()
        };
        let place = self.index.get_or_init(build).get(&path.to_string_lossy().to_lowercase());
        place.map(|&place| self.contents(&self.members[place], &self.neighbours_slot)).transpose()
    }
}
