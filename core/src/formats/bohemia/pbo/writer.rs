// SPDX-License-Identifier: MPL-2.0

//! Writes a PBO anew, with other members.

use super::{ENTRY, LONGEST_NAME, read_properties};
use crate::error::{Error, Result};
use crate::media::archive::Directory;
use crate::media::archive::repack::{self, Changes, Repacked};
use crate::source::Source;

const TIME: std::ops::Range<usize> = 12..16;
/// A zero and a SHA-1.
const ARMA_TRAILER: u64 = 21;
const XBOX_TRAILER: u64 = 5;

struct Entry {
    stored_name: Vec<u8>,
    name: String,
    fields: Vec<u8>,
    file: Source,
}

fn fields_of_plain(file: &Source, time: &[u8]) -> Result<Vec<u8>> {
    Ok([&[0; TIME.start][..], time, &repack::size_of(file)?.to_le_bytes()].concat())
}

pub fn write(directory: &mut Directory, changes: &Changes) -> Result<Repacked> {
    let (archive, contents) = (directory.source, repack::contents(directory, changes));
    let data_end = directory.members.last().map_or(directory.offset, |member| member.bytes.end);
    let has_checksum = match directory.size.saturating_sub(data_end) {
        0 => false,
        ARMA_TRAILER => true,
        XBOX_TRAILER => return Err(Error::unsupported("writing a PBO of the Xbox, whose checksum is not known")),
        other => return Err(archive.malformed(format!("{other} unknown bytes after the last member"), data_end)),
    };

    read_properties(directory)?;
    let (properties, mut entries) = (archive.window(0, directory.offset), Vec::new());
    for (place, file) in contents.into_iter().enumerate().take(directory.members.len()) {
        let (stored_name, mut fields) =
            (directory.read_until_nul(LONGEST_NAME)?.to_vec(), directory.read(ENTRY)?.to_vec());
        if changes.replaced.contains_key(&place) {
            fields = fields_of_plain(&file, &fields[TIME])?;
        }
        entries.push(Entry { stored_name, name: directory.members[place].name.clone(), fields, file });
    }
    let end_entry = directory.read(1 + ENTRY)?;

    // HEMTT works out the checksum from a sorted list.
    let key = |entry: &Entry| entry.stored_name.to_ascii_lowercase();
    let was_sorted = entries.is_sorted_by_key(key);
    for (name, file) in &changes.added {
        let (name, fields) = (repack::new_name(name, LONGEST_NAME - 1, "a PBO")?, fields_of_plain(file, &[0; 4])?);
        entries.push(Entry { stored_name: name.clone().into_bytes(), name, fields, file: file.clone() });
    }
    if was_sorted {
        entries.sort_by_cached_key(key);
    }

    let mut index: Vec<u8> =
        entries.iter().flat_map(|entry| [&entry.stored_name[..], &[0], &entry.fields].concat()).collect();
    index.extend(end_entry);
    let data = entries.iter().map(|entry| entry.file.clone());
    let mut file = repack::join(archive, [properties, Source::from_bytes(index)].into_iter().chain(data))?;
    if has_checksum {
        let trailer = Source::from_bytes([vec![0], repack::sha1(&file)?].concat());
        file = repack::join(archive, [file, trailer])?;
    }
    let members = entries.into_iter().map(|entry| (Some(entry.name), entry.file)).collect();
    Ok(Repacked { file, remarks: Vec::new(), members })
}
