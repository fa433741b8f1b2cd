// SPDX-License-Identifier: MPL-2.0

//! Descent's HOG archives, and those of D2X-XL.

mod writer;

use super::descent;
use crate::error::Result;
use crate::fields::Fields;
use crate::media::archive::repack::Repacker;
use crate::media::archive::{self, Directory, Storage};
use crate::media::{Claim, Format, Probe, text};

pub static HOG: Format = Format {
    caps: Some("application/x-descent-hog"),
    extensions: &["hog", "mvl"],
    probe: Some(probe),
    repacker: Some(Repacker { list, write: writer::write }),
    ..Format::new("Descent HOG", |source, context| archive::open(source, context, list))
};

const SIGNATURE: usize = 3;
const SHORT_NAME: usize = 13;
const LONG_NAME: usize = 256;

fn probe(probe: &Probe) -> Claim {
    let mut fields = probe.fields();
    let (signature, name, size) = (fields.take(SIGNATURE), fields.take(SHORT_NAME), fields.i32());
    // Three letters are little to go by.
    let is_named = name.contains(&0) && text::is_plausible_name(Fields::little(name).until(0));
    let is_sound = size.unsigned_abs() < 1 << 28 && (is_named || (signature == b"D2X" && size < 0));
    if is_sound { Claim::Certain } else { Claim::Possible }.when(matches!(signature, b"DHF" | b"D2X"))
}

fn list(directory: &mut Directory) -> Result<()> {
    directory.offset = SIGNATURE as u64;
    while directory.offset < directory.size {
        // The padding of a CD sector.
        if directory.source.read(directory.offset, SHORT_NAME + 4)?.iter().all(|&byte| byte == 0) {
            break;
        }
        let entry = directory.read(SHORT_NAME + 4)?;
        let mut fields = Fields::little(&entry);
        let (name, size) = (fields.take(SHORT_NAME), fields.i32());
        let name = if size < 0 { text::dos(&directory.read(LONG_NAME)?) } else { text::dos(name) };
        let is_raw = text::has_extension(&name, "raw") || text::has_extension(&name, "r22");
        let size = size.unsigned_abs().into();
        directory.add(
            &name,
            directory.offset,
            size,
            if is_raw { Storage::Headerless(&descent::RAW) } else { Storage::Plain },
        )?;
        directory.offset += size;
    }
    Ok(())
}
