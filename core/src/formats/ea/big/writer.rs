// SPDX-License-Identifier: MPL-2.0

//! Writes a VIV or BIG anew, with other members.

use crate::error::Result;
use crate::fields::Fields;
use crate::media::archive::repack::{self, Changes, Repacked};
use crate::media::archive::{Directory, LONGEST_NAME};
use crate::source::Source;

const HEADER: usize = 16;
const LARGEST_ALIGNMENT: u64 = 128;
/// Of what some tools put after the last entry.
const LONGEST_MARK: u64 = 256;

pub fn write(directory: &mut Directory, changes: &Changes) -> Result<Repacked> {
    let (archive, contents, old) = (directory.source, repack::contents(directory, changes), repack::ranges(directory));
    directory.offset = 0;
    let (old_header, mut names) = (directory.read(HEADER)?, Vec::new());
    for _ in &old {
        directory.offset += 8;
        names.push(directory.read_until_nul(LONGEST_NAME)?.to_vec());
    }
    let new_names = changes.added.iter().map(|(name, _)| repack::new_name(name, LONGEST_NAME, "a VIV"));
    let new_names = new_names.collect::<Result<Vec<_>>>()?;
    names.extend(new_names.iter().map(|name| name.clone().into_bytes()));

    let alignment = 1 << old.iter().fold(LARGEST_ALIGNMENT, |bits, bytes| bits | bytes.start).trailing_zeros();
    let first_member =
        old.iter().filter(|bytes| !bytes.is_empty()).map(|bytes| bytes.start).min().unwrap_or(directory.size);
    let old_header_size = Fields::big(&old_header[12..]).size();
    let slack = old_header_size.min(first_member).saturating_sub(directory.offset);
    let mut mark = archive.read(directory.offset, slack.min(LONGEST_MARK) as usize)?;
    if mark.iter().all(|&byte| byte == 0) {
        mark.clear();
    }
    let entries_end = (HEADER + names.iter().map(|name| 8 + name.len() + 1).sum::<usize>() + mark.len()) as u64;
    let data_start = entries_end.next_multiple_of(alignment);
    let is_rounded = old_header_size > directory.offset + mark.len() as u64;

    let (data, spans) = repack::lay_out(&old, changes, &contents, alignment)?;
    let size = repack::check_size(data_start + data.end())?;
    // Generals has it little-endian.
    let is_right = |mut fields: Fields| fields.skip(4).size() == directory.size;
    let is_little = is_right(Fields::little(&old_header)) && !is_right(Fields::big(&old_header));
    let mut index = old_header[..4].to_vec();
    index.extend(if is_little { size.to_le_bytes() } else { size.to_be_bytes() });
    index.extend((names.len() as u32).to_be_bytes());
    index.extend((if is_rounded { data_start } else { entries_end } as u32).to_be_bytes());
    for (name, (offset, size)) in names.iter().zip(spans) {
        index.extend([&(data_start as u32 + offset).to_be_bytes()[..], &size.to_be_bytes(), name, &[0]].concat());
    }
    index.extend(mark);
    index.resize(data_start as usize, 0);

    let file = repack::join(archive, [Source::from_bytes(index), archive.derive(data)])?;
    Ok(Repacked { file, remarks: Vec::new(), members: repack::named(directory, new_names, contents) })
}
