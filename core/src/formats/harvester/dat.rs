// SPDX-License-Identifier: MPL-2.0

//! Harvester's DAT files, which repeat each index record in front of its data.

use crate::codecs::compression::Compression;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::media::archive::{self, Directory, Storage};
use crate::media::{Claim, Format, Probe, text};

pub static DAT: Format = Format {
    caps: Some("application/x-harvester-dat"),
    extensions: &["dat"],
    probe: Some(probe),
    ..Format::new("Harvester DAT", |source, context| archive::open(source, context, list))
};

const SIGNATURE: &[u8] = b"XFLE";
const RECORD: usize = 148;
const PATH: usize = 128;

fn probe(probe: &Probe) -> Claim {
    let first_offset = || probe.bytes(4 + PATH as u64, 4).map(|bytes| Fields::little(&bytes).size());
    match probe.has(0, SIGNATURE) {
        true if first_offset() == Some(RECORD as u64) => Claim::Certain,
        is_signed => Claim::Possible.when(is_signed),
    }
}

fn list(directory: &mut Directory) -> Result<()> {
    while let Some(start) = find_record(directory)? {
        directory.offset = start;
        let record = directory.read(RECORD)?;
        let mut fields = Fields::little(&record);
        let path = text::dos(fields.skip(4).take(PATH));
        let (offset, stored, is_packed, size) = (fields.size(), fields.size(), fields.u32() != 0, fields.size());
        if start == 0
            && stored > 0
            && directory.size.is_multiple_of(RECORD as u64)
            && directory.source.read(directory.offset, 4)? == SIGNATURE
        {
            return Err(Error::empty("this is an index; the sounds are in the DAT file that goes with it"));
        }
        if offset != directory.offset {
            directory.offset = start + 1;
            continue;
        }
        // Paths start with the number of the archive: "1:\SOUND\...".
        let name = path.split_once(":\\").map_or(&path[..], |(_, rest)| rest);
        directory.add(
            name,
            offset,
            stored,
            if is_packed { Storage::Packed { compression: Compression::RunLength, size } } else { Storage::Plain },
        )?;
        directory.offset += stored;
    }
    Ok(())
}

/// The record that is due, or else the next one.
fn find_record(directory: &Directory) -> Result<Option<u64>> {
    let (mut offset, mut window) = (directory.offset, RECORD);
    loop {
        let bytes = directory.source.read(offset, window)?;
        let found = memchr::memmem::find(&bytes, SIGNATURE);
        if found.is_some() || bytes.len() < window {
            return Ok(found.map(|at| offset + at as u64));
        }
        offset += (window - SIGNATURE.len()) as u64;
        window = (window * 4).min(64 << 10);
    }
}
