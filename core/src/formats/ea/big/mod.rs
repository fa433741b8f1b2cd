// SPDX-License-Identifier: MPL-2.0

//! EA's VIV and BIG archives.

mod writer;

use crate::error::Result;
use crate::fields::Fields;
use crate::media::archive::repack::Repacker;
use crate::media::archive::{self, Directory, Storage};
use crate::media::{Claim, Format, Probe, text};

const CAPS: Option<&str> = Some("application/x-ea-big");

pub static BIG: Format = Format {
    caps: CAPS,
    extensions: &["viv", "big"],
    probe: Some(probe_big),
    repacker: Some(Repacker { list: list_big, write: writer::write }),
    ..Format::new("Electronic Arts BIG", |source, context| archive::open(source, context, list_big))
};

pub(crate) static COMPACT: Format = Format {
    caps: CAPS,
    extensions: &["viv"],
    probe: Some(probe_compact),
    ..Format::new("Electronic Arts compact BIG", |source, context| archive::open(source, context, list_compact))
};

fn probe_big(probe: &Probe) -> Claim {
    let mut fields = Fields::big(probe.head);
    let (is_signed, count) = (matches!(fields.take(4), b"BIGF" | b"BIG4" | b"BIGH"), fields.skip(4).u32());
    // Text can start with these letters, but not go on with a count this small.
    if count < 1 << 24 { Claim::Certain } else { Claim::Possible }.when(is_signed)
}

fn list_big(directory: &mut Directory) -> Result<()> {
    let count = Fields::big(&directory.read(16)?).skip(8).u32();
    list_entries(directory, count, 8, |fields| fields.u32())
}

fn probe_compact(probe: &Probe) -> Claim {
    let mut fields = Fields::big(probe.head);
    if fields.take(2) != b"\xC0\xFB" {
        return Claim::No;
    }
    let (end, count, first_offset) = (u32::from(fields.u16()) + 4, u32::from(fields.u16()), fields.u24());
    let is_named = text::is_plausible_name(fields.skip(3).until(0));
    let fits = (6 + 8 * count..=16 + 64 * count).contains(&end) && first_offset >= end;
    Claim::Likely.when(count > 0 && is_named && fits && probe.size.is_none_or(|size| u64::from(end) < size))
}

fn list_compact(directory: &mut Directory) -> Result<()> {
    let count = Fields::big(&directory.read(6)?).skip(4).u16();
    list_entries(directory, count.into(), 6, |fields| fields.u24())
}

fn list_entries(
    directory: &mut Directory,
    count: u32,
    fixed_bytes: usize,
    number: fn(&mut Fields) -> u32,
) -> Result<()> {
    for _ in 0..count {
        let (entry, name) = (directory.read(fixed_bytes)?, directory.read_name()?);
        let mut fields = Fields::big(&entry);
        directory.add(&name, number(&mut fields).into(), number(&mut fields).into(), Storage::MaybeRefPack)?;
    }
    Ok(())
}
