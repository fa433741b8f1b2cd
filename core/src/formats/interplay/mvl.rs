// SPDX-License-Identifier: MPL-2.0

//! Descent II's libraries of videos.

use crate::error::Result;
use crate::fields::Fields;
use crate::media::archive::{self, Directory, Storage};
use crate::media::{Claim, Format, Probe, text};

pub static MVL: Format = Format {
    caps: Some("application/x-descent-mvl"),
    extensions: &["mvl"],
    probe: Some(probe),
    ..Format::new("Descent MVL", |source, context| archive::open(source, context, list))
};

const HEADER: usize = 8;
const NAME: usize = 13;
const ENTRY: usize = NAME + 4;

fn probe(probe: &Probe) -> Claim {
    let mut fields = probe.fields();
    let (count, name) = (fields.skip(4).u32(), Fields::little(fields.take(NAME)).until(0));
    if count < 1 << 16 && text::is_plausible_name(name) { Claim::Certain } else { Claim::Possible }
        .when(probe.has(0, b"DMVL"))
}

fn list(directory: &mut Directory) -> Result<()> {
    let count = Fields::little(&directory.read(HEADER)?).skip(4).size();
    let mut offset = HEADER as u64 + ENTRY as u64 * count;
    for _ in 0..count {
        let entry = directory.read(ENTRY)?;
        let size = Fields::little(&entry[NAME..]).size();
        directory.add(&text::dos(&entry[..NAME]), offset, size, Storage::Plain)?;
        offset += size;
    }
    Ok(())
}
