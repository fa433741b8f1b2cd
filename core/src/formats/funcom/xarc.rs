// SPDX-License-Identifier: MPL-2.0

//! The XARC archives of The Longest Journey.

use crate::error::Result;
use crate::fields::Fields;
use crate::media::archive::{self, Directory, Storage};
use crate::media::{Claim, Format, Probe, text};

pub static XARC: Format = Format {
    caps: Some("application/x-funcom-xarc"),
    extensions: &["xarc"],
    probe: Some(probe),
    ..Format::new("Funcom XARC", |source, context| archive::open(source, context, list))
};

const HEADER: usize = 12;
const LEAST_ENTRY: u64 = 10;

/// There is no signature, so the first entries have to make sense.
fn probe(probe: &Probe) -> Claim {
    const MOST_CHECKED: u64 = 2048;
    let mut fields = probe.fields();
    let (version, count, data) = (fields.u32(), fields.size(), fields.size());
    if version != 1 || count == 0 || !(HEADER as u64 + count * LEAST_ENTRY..count * 280 + 2048).contains(&data) {
        return Claim::No;
    }
    let Some(bytes) = probe.bytes(0, data.min(MOST_CHECKED) as usize) else { return Claim::No };
    let mut fields = Fields::little(&bytes);
    fields.skip(HEADER);
    for index in 0..count {
        let (name, _size, flag) = (fields.until(0), fields.u32(), fields.u32());
        if fields.overran() {
            return Claim::Likely.when(data > MOST_CHECKED && index > 4);
        }
        if !text::is_plausible_name(name) || flag > 1 {
            return Claim::No;
        }
    }
    if fields.rest().len() < 16 || count > 2 { Claim::Likely } else { Claim::Possible }
}

fn list(directory: &mut Directory) -> Result<()> {
    let header = directory.read(HEADER)?;
    let mut fields = Fields::little(&header);
    let (count, mut offset) = (fields.skip(4).u32(), fields.size());
    for _ in 0..count {
        let (name, size) = (directory.read_name()?, Fields::little(&directory.read(8)?).size());
        directory.add(&name, offset, size, Storage::Plain)?;
        offset += size;
    }
    Ok(())
}
