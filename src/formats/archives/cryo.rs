// SPDX-License-Identifier: MPL-2.0

//! Cryo's BF and BIG archives.

use super::directory::{Directory, Storage};
use super::{members, search};
use crate::error::Result;
use crate::fields::Fields;
use crate::formats::{Claim, Context, Format, Media};
use crate::limits;
use crate::source::Source;

pub static BF: Format = Format {
    caps: Some("application/x-cryo-bf"),
    extensions: &["bf"],
    probe: Some(|probe| {
        if probe.has(16, &[0; 8]) { Claim::Certain } else { Claim::Possible }.when(probe.has(0, b"CryoBF"))
    }),
    ..Format::new("Cryo BF", open_bf)
};

pub static BIG: Format = Format {
    caps: Some("application/x-cryo-big"),
    extensions: &["big"],
    probe: Some(|probe| Claim::Certain.when(probe.has(0, b"BigFile 1.00\0"))),
    ..Format::new("Cryo BIG", |source, context| members::open(source, context, list_big))
};

fn open_bf(source: &Source, context: &Context) -> Result<Media> {
    let size = source.collect()?;
    let (directory, _) = bf_offsets(source)?;
    if directory < size {
        return members::open(source, context, list_bf);
    }
    // The directory comes last, so a cut file has lost it. Its members can still be found, without their names.
    let cut = source.truncated("the members, before their directory,", size);
    source.warn(&cut);
    search::salvage(source, context)?.ok_or(cut)
}

/// Where the directory is, and what its offsets count from.
fn bf_offsets(source: &Source) -> Result<(u64, u64)> {
    let bytes = source.read_exact(24, 8, "the header")?;
    let mut fields = Fields::little(&bytes);
    Ok((fields.size(), fields.size()))
}

fn list_bf(directory: &mut Directory) -> Result<()> {
    let base;
    (directory.offset, base) = bf_offsets(directory.source)?;
    list_folder(directory, base, "", 1)
}

fn list_folder(directory: &mut Directory, base: u64, path: &str, depth: u64) -> Result<()> {
    const FOLDER: u64 = 1;
    const FILE: u64 = 2;
    let number = |directory: &mut Directory| Ok::<_, crate::error::Error>(Fields::little(&directory.read(4)?).size());

    limits::FOLDERS.check(depth)?;
    for _ in 0..number(directory)? {
        let length = number(directory)?;
        let name = format!("{path}{}", directory.read_counted_name(length)?);
        directory.source.charge(members::NAME_CHARGE * name.len() as u64)?;
        match number(directory)? {
            FOLDER => list_folder(directory, base, &format!("{name}/"), depth + 1)?,
            FILE => {
                let (size, _zero, offset) = (number(directory)?, number(directory)?, number(directory)?);
                directory.add(&name, base + offset, size, Storage::Plain)?;
            }
            kind => return Err(directory.source.malformed(format!("entry kind {kind}"), directory.offset - 4)),
        }
    }
    Ok(())
}

fn list_big(directory: &mut Directory) -> Result<()> {
    const LZW: u32 = 0x1000;
    let header = directory.read(32)?;
    let mut fields = Fields::little(&header);
    let (count, base) = (fields.skip(16).u32(), fields.skip(4).size());
    for _ in 0..count {
        let entry = directory.read(32)?;
        let mut fields = Fields::little(&entry);
        let (name_length, size, flags, offset) =
            (fields.size(), fields.skip(4).size(), fields.skip(8).u32(), fields.size());
        let storage = if flags & LZW != 0 { Storage::Unsupported("LZW-packed members") } else { Storage::Plain };
        let name = directory.read_counted_name(name_length)?;
        directory.add(&name, base + offset, size, storage)?;
    }
    Ok(())
}
