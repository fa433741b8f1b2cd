// SPDX-License-Identifier: MPL-2.0

//! Writes a HOG anew, with other members.

use super::{SHORT_NAME, SIGNATURE};
use crate::error::{Error, Result};
use crate::media::archive::Directory;
use crate::media::archive::repack::{self, Changes, Repacked};
use crate::source::Source;

/// With more, the game stops with an error.
const MOST_IN_DESCENT: usize = 249;
const MOST_IN_DESCENT_2: usize = 299;

pub fn write(directory: &mut Directory, changes: &Changes) -> Result<Repacked> {
    let (archive, contents) = (directory.source, repack::contents(directory, changes));
    let (mut parts, mut offset) = (vec![archive.window(0, SIGNATURE as u64)], SIGNATURE as u64);
    for (member, file) in directory.members.iter().zip(&contents) {
        let mut header = archive.read(offset, (member.bytes.start - offset) as usize)?.to_vec();
        let (size, has_long_name) = (repack::size_of(file)?.cast_signed(), header.len() > SHORT_NAME + 4);
        if has_long_name && size == 0 {
            return Err(Error::Refused(format!("{} has a long name, and so cannot be empty", member.name)));
        }
        header[SHORT_NAME..][..4].copy_from_slice(&if has_long_name { -size } else { size }.to_le_bytes());
        parts.extend([Source::from_bytes(header), file.clone()]);
        offset = member.bytes.end;
    }
    let mut names = Vec::new();
    for (name, file) in &changes.added {
        names.push(repack::new_file_name(name, SHORT_NAME - 1, "a HOG")?);
        let mut header = name.clone().into_bytes();
        header.resize(SHORT_NAME, 0);
        header.extend(repack::size_of(file)?.to_le_bytes());
        parts.extend([Source::from_bytes(header), file.clone()]);
    }

    let (file, mut remarks) = (repack::join(archive, parts)?, Vec::new());
    let is_original = archive.read(0, SIGNATURE)? == b"DHF"[..];
    let outgrows = |most| is_original && directory.members.len() <= most && contents.len() > most;
    if outgrows(MOST_IN_DESCENT_2) {
        return Err(Error::Refused(format!("No Descent takes a HOG of more than {MOST_IN_DESCENT_2} members")));
    }
    if outgrows(MOST_IN_DESCENT) {
        remarks.push(format!("Only Descent II takes a HOG of more than {MOST_IN_DESCENT} members"));
    }
    if ["descent.hog", "descent2.hog"].contains(&&changes.name.to_lowercase()[..]) && file.size() != archive.size() {
        remarks.push("DXX-Rebirth tells the edition by this file's size. A mission's HOG is the safer place".into());
    }
    Ok(Repacked { file, remarks, members: repack::named(directory, names, contents) })
}
