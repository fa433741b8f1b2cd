// SPDX-License-Identifier: MPL-2.0

//! The GRP of Duke Nukem 3D and the other games on Ken Silverman's engine.

use crate::error::Result;
use crate::fields::Fields;
use crate::formats::plain_directory::Layout;
use crate::media::archive::{Directory, Storage};
use crate::media::{Format, Probe};

pub static GRP: Format = Format {
    caps: Some("application/x-build-grp"),
    extensions: &["grp"],
    probe: Some(|probe| LAYOUT.probe(probe)),
    is_recent: true,
    was_searched: true,
    ..Format::new("Build GRP", |source, context| LAYOUT.open(source, context, add))
};

static LAYOUT: Layout = Layout { locate, entry_size: 16, name: 0..12 };

fn locate(probe: &Probe) -> Option<(u64, u64)> {
    probe.has(0, b"KenSilverman").then(|| (16, probe.fields().skip(12).size()))
}

/// The members follow the table without gaps.
fn add(directory: &mut Directory, name: &str, mut entry: Fields) -> Result<()> {
    let (offset, size) = (directory.offset, entry.skip(12).size());
    directory.offset += size;
    directory.add(name, offset, size, Storage::Plain)
}
