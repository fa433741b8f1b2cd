// SPDX-License-Identifier: MPL-2.0

//! The FAR archives of The Sims.

use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::formats::detect::search;
use crate::media::archive::{self, Directory, Storage};
use crate::media::{Claim, Context, Format, Media, Probe};
use crate::source::Source;

pub static FORMAT: Format = Format {
    caps: Some("application/x-maxis-far"),
    extensions: &["far"],
    probe: Some(probe),
    is_recent: true,
    was_searched: true,
    ..Format::new("Maxis FAR", open)
};

const HEADER: usize = 16;

/// The version, and where the directory is.
fn parse_header(bytes: &[u8]) -> (u32, u64) {
    let mut fields = Fields::little(bytes);
    (fields.skip(8).u32(), fields.size())
}

fn probe(probe: &Probe) -> Claim {
    match parse_header(probe.head) {
        (1, directory) => Claim::Certain.when(probe.size.is_none_or(|size| directory + 4 < size)),
        _ => Claim::Recognised,
    }
    .when(probe.has(0, b"FAR!byAZ"))
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    match parse_header(&source.read_exact(0, HEADER, "the header")?) {
        (1, offset) if offset + 4 >= source.collect()? => search::all_of(source, context),
        (1, offset) => archive::open(source, context, |directory| list(directory, offset)),
        (version, _) => Err(Error::unsupported(format!("FAR version {version}, whose members are packed"))),
    }
}

fn list(directory: &mut Directory, offset: u64) -> Result<()> {
    directory.offset = offset;
    let count = Fields::little(&directory.read(4)?).u32();
    // A later variant has lengths of two bytes, under the same version.
    let length_size = if directory.source.read(directory.offset + 14, 2)? == [0, 0][..] { 4 } else { 2 };
    for _ in 0..count {
        let entry = directory.read(12 + length_size)?;
        let mut fields = Fields::little(&entry);
        let (size, start, length) = (fields.skip(4).size(), fields.size(), fields.u16());
        let name = directory.read_counted_name(length.into())?;
        directory.add(&name, start, size, Storage::Plain)?;
    }
    Ok(())
}
