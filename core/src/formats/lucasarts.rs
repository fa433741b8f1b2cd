// SPDX-License-Identifier: MPL-2.0

//! The GOB and LFD archives of Dark Forces.

use crate::error::Result;
use crate::fields::Fields;
use crate::formats::plain_directory::{self, Layout};
use crate::media::archive::{Directory, Storage};
use crate::media::{Format, Probe, text};

pub static GOB: Format = Format {
    caps: Some("application/x-lucasarts-gob"),
    extensions: &["gob"],
    probe: Some(|probe| GOB_LAYOUT.probe(probe)),
    is_recent: true,
    was_searched: true,
    ..Format::new("LucasArts GOB", |source, context| GOB_LAYOUT.open(source, context, add_to_gob))
};

pub static LFD: Format = Format {
    caps: Some("application/x-lucasarts-lfd"),
    extensions: &["lfd"],
    probe: Some(|probe| LFD_LAYOUT.probe(probe)),
    is_recent: true,
    was_searched: true,
    ..Format::new("LucasArts LFD", |source, context| LFD_LAYOUT.open(source, context, add_to_lfd))
};

const LFD_ENTRY: u64 = 16;
static GOB_LAYOUT: Layout = Layout { locate: locate_in_gob, entry_size: 21, name: 8..21 };
static LFD_LAYOUT: Layout = Layout { locate: locate_in_lfd, entry_size: LFD_ENTRY as usize, name: 4..12 };

fn locate_in_gob(probe: &Probe) -> Option<(u64, u64)> {
    let offset = Some(probe.fields().skip(4).size()).filter(|&offset| probe.has(0, b"GOB\x0A") && offset >= 8)?;
    plain_directory::after_count(probe, offset)
}

fn add_to_gob(directory: &mut Directory, name: &str, mut entry: Fields) -> Result<()> {
    directory.add(name, entry.size(), entry.size(), Storage::Plain)
}

fn locate_in_lfd(probe: &Probe) -> Option<(u64, u64)> {
    let size = probe.fields().skip(12).size();
    (probe.has(0, b"RMAPresource") && size.is_multiple_of(LFD_ENTRY)).then_some((LFD_ENTRY, size / LFD_ENTRY))
}

/// The members follow the table, each behind a copy of its entry.
fn add_to_lfd(directory: &mut Directory, name: &str, mut entry: Fields) -> Result<()> {
    let (kind, offset, size) = (text::dos(entry.take(4)), directory.offset + LFD_ENTRY, entry.skip(8).size());
    directory.offset = offset + size;
    directory.add(&format!("{name}.{kind}"), offset, size, Storage::Plain)
}
