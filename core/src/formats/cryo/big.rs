// SPDX-License-Identifier: MPL-2.0

//! Cryo's BIG archives.

use crate::error::Result;
use crate::fields::Fields;
use crate::media::archive::{self, Directory, Storage};
use crate::media::{Claim, Format};

pub static BIG: Format = Format {
    caps: Some("application/x-cryo-big"),
    extensions: &["big"],
    probe: Some(|probe| Claim::Certain.when(probe.has(0, b"BigFile 1.00\0"))),
    ..Format::new("Cryo BIG", |source, context| archive::open(source, context, list))
};

fn list(directory: &mut Directory) -> Result<()> {
    const LZW: u32 = 0x1000;
    let header = directory.read(32)?;
    let mut fields = Fields::little(&header);
    let (count, base) = (fields.skip(16).u32(), fields.skip(4).size());
    for _ in 0..count {
        let entry = directory.read(32)?;
        let mut fields = Fields::little(&entry);
        let (name_length, size, flags, offset) =
            (fields.size(), fields.skip(4).size(), fields.skip(8).u32(), fields.size());
        let storage = if flags & LZW != 0 { Storage::Unsupported("LZW-packed members".into()) } else { Storage::Plain };
        let name = directory.read_counted_name(name_length)?;
        directory.add(&name, base + offset, size, storage)?;
    }
    Ok(())
}
