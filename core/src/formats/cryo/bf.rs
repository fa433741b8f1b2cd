// SPDX-License-Identifier: MPL-2.0

//! Cryo's BF archives.

use crate::error::Result;
use crate::fields::Fields;
use crate::formats::detect::search;
use crate::limits;
use crate::media::archive::{self, Directory, Storage};
use crate::media::{Claim, Context, Format, Media};
use crate::source::Source;

pub static BF: Format = Format {
    caps: Some("application/x-cryo-bf"),
    extensions: &["bf"],
    probe: Some(|probe| {
        if probe.has(16, &[0; 8]) { Claim::Certain } else { Claim::Possible }.when(probe.has(0, b"CryoBF"))
    }),
    ..Format::new("Cryo BF", open)
};

fn open(source: &Source, context: &Context) -> Result<Media> {
    let size = source.collect()?;
    let (directory, _) = offsets(source)?;
    if directory < size {
        return archive::open(source, context, list);
    }
    // The directory comes last, so a cut file has lost it. Its members can still be found, without their names.
    let cut = source.truncated("the members, before their directory,", size);
    source.warn(&cut);
    search::salvage(source, context)?.ok_or(cut)
}

/// Where the directory is, and what its offsets count from.
fn offsets(source: &Source) -> Result<(u64, u64)> {
    let bytes = source.read_exact(24, 8, "the header")?;
    let mut fields = Fields::little(&bytes);
    Ok((fields.size(), fields.size()))
}

fn list(directory: &mut Directory) -> Result<()> {
    let base;
    (directory.offset, base) = offsets(directory.source)?;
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
        directory.source.charge(archive::NAME_CHARGE * name.len() as u64)?;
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
