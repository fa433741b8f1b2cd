// SPDX-License-Identifier: MPL-2.0

//! Writes a PAK anew, with other members.

use super::pak_order;
use crate::error::{Error, Result};
use crate::fields::{Endian, Fields};
use crate::media::archive::repack::{self, Changes, Repacked};
use crate::media::archive::{Directory, LONGEST_NAME};
use crate::source::Source;

/// After the size of the file, in the later Kyrandia games.
const LATER_ENDING: [u8; 5] = [0; 5];
const KNOWN_TO_SCUMMVM: [&str; 5] = ["GEMCUT.PAK", "FATE.PAK", "ONETIME.PAK", "GENERAL.PAK", "L01.PAK"];

fn dos_name(name: &str) -> Result<String> {
    let name = repack::new_file_name(name, 12, "a PAK")?.to_uppercase();
    let (stem, extension) = name.split_once('.').unwrap_or((&name, ""));
    if !(1..=8).contains(&stem.len()) || extension.len() > 3 || extension.contains('.') {
        return Err(Error::Refused(format!(
            "A name in a PAK has up to 8 letters, a dot and 3 more, unlike \"{name}\""
        )));
    }
    Ok(name)
}

pub fn write(directory: &mut Directory, changes: &Changes) -> Result<Repacked> {
    let (archive, contents) = (directory.source, repack::contents(directory, changes));
    if changes.replaced.values().chain(changes.added.iter().map(|(_, file)| file)).any(|file| file.size() == Some(0)) {
        return Err(Error::Refused("A member of a PAK cannot be empty".into()));
    }
    let endian = pak_order(&archive.read(0, 4)?, Some(directory.size));
    let mut names = Vec::new();
    directory.offset = 0;
    for _ in 0..directory.members.len() {
        directory.offset += 4;
        names.push(directory.read_until_nul(LONGEST_NAME)?.to_vec());
    }
    let data = directory.members.first().map_or(0, |member| member.bytes.start);
    let ending = archive.read(directory.offset, data.saturating_sub(directory.offset).min(16) as usize)?;
    let last_end = directory.members.last().map_or(0, |member| member.bytes.end);
    let has_later_ending = ending.get(4..) == Some(&LATER_ENDING) && Fields::new(&ending, endian).size() == last_end;
    let new_names = changes.added.iter().map(|(name, _)| dos_name(name)).collect::<Result<Vec<_>>>()?;
    names.extend(new_names.iter().map(|name| name.clone().into_bytes()));

    let word = |offset| {
        repack::check_size(offset)
            .map(|word| if endian == Endian::Big { word.to_be_bytes() } else { word.to_le_bytes() })
    };
    let ending = if has_later_ending { &LATER_ENDING[..] } else { &[] };
    let mut offset = (names.iter().map(|name| 4 + name.len() + 1).sum::<usize>() + 4 + ending.len()) as u64;
    let mut index = Vec::new();
    for (name, file) in names.iter().zip(&contents) {
        index.extend([&word(offset)?[..], name, &[0]].concat());
        offset += file.size().unwrap_or(0);
    }
    index.extend([&word(if has_later_ending { offset } else { 0 })?[..], ending].concat());

    let file = repack::join(archive, [Source::from_bytes(index)].into_iter().chain(contents.clone()))?;
    let is_known = KNOWN_TO_SCUMMVM.iter().any(|name| name.eq_ignore_ascii_case(&changes.name));
    let remark = is_known.then(|| "ScummVM knows the game by this file, and may not know it any more".into());
    Ok(Repacked { file, remarks: remark.into_iter().collect(), members: repack::named(directory, new_names, contents) })
}
