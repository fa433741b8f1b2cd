// SPDX-License-Identifier: MPL-2.0

//! The DAT archives of Fallout 2, whose directory is at the end.

use flate2::bufread::ZlibDecoder;

use crate::error::Result;
use crate::fields::Fields;
use crate::media::archive::{self, Directory, Storage};
use crate::media::{Claim, Format, Probe, text};
use crate::source::unpacked::Unpacker;
use crate::source::{Neighbours, Reader};

/// Its first member is at byte 0, so the claim must be as sure as that member's.
pub static FORMAT: Format = Format {
    caps: Some("application/x-fallout2-dat"),
    extensions: &["dat"],
    probe: Some(|probe| Claim::Certain.when(!probe.may_wait && entries(probe).is_some())),
    is_known_by_name: is_archive,
    name_outranks_content: true,
    is_never_member: true,
    is_recent: true,
    was_searched: true,
    ..Format::new("Fallout 2 DAT", |source, context| archive::open(source, context, list))
};

const LARGEST_DIRECTORY: u64 = 64 << 20;
const LONGEST_PATH: usize = 260;
const ZLIB: u8 = 1;

struct Entry {
    path: String,
    method: u8,
    size: u64,
    packed_size: u64,
    offset: u64,
}

fn entries(probe: &Probe) -> Option<Vec<Entry>> {
    let end = probe.size?.checked_sub(8)?;
    let trailer = probe.bytes(end, 8)?;
    let mut fields = Fields::little(&trailer);
    let (length, file_size) = (fields.size(), fields.size());
    if Some(file_size) != probe.size || length > LARGEST_DIRECTORY {
        return None;
    }
    let directory = probe.bytes(end.checked_sub(length)?, length as usize)?;
    let mut fields = Fields::little(&directory);
    let count = Some(fields.u32()).filter(|&count| count > 0)?;
    let entry = |_| {
        let length = fields.u32() as usize;
        let path = Some(fields.take(length)).filter(|path| length <= LONGEST_PATH && text::is_plausible_name(path))?;
        Some(Entry {
            path: text::dos(path),
            method: fields.u8(),
            size: fields.size(),
            packed_size: fields.size(),
            offset: fields.size(),
        })
    };
    (0..count).map(entry).collect::<Option<_>>().filter(|_| fields.position() == directory.len())
}

fn is_archive(name: &str, neighbours: &Neighbours) -> Result<bool> {
    let itself = if text::has_extension(name, "dat") { neighbours.at(name.as_ref())? } else { None };
    itself.map_or(Ok(false), |file| Probe::of_source(&file.source, |probe| entries(probe).is_some()))
}

fn list(directory: &mut Directory) -> Result<()> {
    let unpacker = Unpacker::new(|packed| Ok(Box::new(ZlibDecoder::new(Reader::new(packed.clone())))));
    for Entry { path, method, size, packed_size, offset } in
        Probe::of_source(directory.source, entries)?.unwrap_or_default()
    {
        let path = path.strip_prefix(".\\").unwrap_or(&path);
        if method == ZLIB && size > 0 {
            directory.add(path, offset, packed_size, Storage::Streamed { unpacker: unpacker.clone(), size })?;
        } else {
            directory.add(path, offset, size, Storage::Plain)?;
        }
    }
    Ok(())
}
