// SPDX-License-Identifier: MPL-2.0

//! Quake's PAK, which has nothing to do with Westwood's.

use crate::error::Result;
use crate::fields::Fields;
use crate::formats::plain_directory::Layout;
use crate::media::archive::{Directory, Storage};
use crate::media::{Format, Probe};

pub static FORMAT: Format = Format {
    caps: Some("application/x-id-pak"),
    extensions: &["pak"],
    probe: Some(|probe| LAYOUT.probe(probe)),
    is_recent: true,
    was_searched: true,
    ..Format::new("id PAK", |source, context| LAYOUT.open(source, context, add))
};

const ENTRY: u64 = 64;
static LAYOUT: Layout = Layout { locate, entry_size: ENTRY as usize, name: 0..56 };

fn locate(probe: &Probe) -> Option<(u64, u64)> {
    let mut fields = probe.fields();
    let (offset, size) = (fields.skip(4).size(), fields.size());
    // Git's pack files have the same signature, and then a big-endian version.
    let is_git = probe.has(4, &[0, 0, 0]) && offset <= 3 << 24;
    (probe.has(0, b"PACK") && offset >= 12 && size.is_multiple_of(ENTRY) && !is_git).then_some((offset, size / ENTRY))
}

fn add(directory: &mut Directory, name: &str, mut entry: Fields) -> Result<()> {
    directory.add(name, entry.skip(56).size(), entry.size(), Storage::Plain)
}
