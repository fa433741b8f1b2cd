// SPDX-License-Identifier: MPL-2.0

//! `DUNE.DAT` and Lost Eden's `EDEN.DAT`, which hold nearly all of their games.

use crate::error::Result;
use crate::fields::Fields;
use crate::media::archive::{self, Directory, Storage};
use crate::media::{Claim, Format, Probe, text};

pub static DAT: Format = Format {
    caps: Some("application/x-cryo-dat"),
    extensions: &["dat"],
    probe: Some(probe),
    is_recent: true,
    was_searched: true,
    ..Format::new("Cryo DAT", |source, context| archive::open(source, context, list))
};

const ENTRY: usize = 25;
/// With fewer, WAV, MOD and INI files pass. So many are within a probe's head.
const PROBED_ENTRIES: usize = 5;

struct Entry<'a> {
    name: &'a [u8],
    size: u64,
    offset: u64,
}

impl<'a> Entry<'a> {
    fn parse(bytes: &'a [u8]) -> Self {
        let mut fields = Fields::little(bytes);
        Self { name: Fields::little(fields.take(16)).until(0), size: fields.size(), offset: fields.size() }
    }
}

fn probe(probe: &Probe) -> Claim {
    let mut fields = probe.fields();
    let room = usize::from(fields.u16());
    let entries = fields.take(PROBED_ENTRIES * ENTRY).chunks_exact(ENTRY).map(Entry::parse);
    let is_sane = |entry: Entry| {
        let is_name = (1..16).contains(&entry.name.len()) && entry.name.iter().all(u8::is_ascii_graphic);
        is_name && ((2 + ENTRY * room) as u64..1 << 30).contains(&entry.offset)
    };
    let has_table = (PROBED_ENTRIES..=16_384).contains(&room) && !fields.overran() && entries.clone().all(is_sane);
    Claim::Likely.when(has_table && entries.filter(|entry| entry.name.contains(&b'.')).count() >= 3)
}

fn list(directory: &mut Directory) -> Result<()> {
    // The count is only the room in the table.
    let room = Fields::little(&directory.read(2)?).u16();
    let mut beyond_end = 0;
    for _ in 0..room {
        let bytes = directory.read(ENTRY)?;
        let Entry { name, size, offset } = Entry::parse(&bytes);
        if name.is_empty() {
            break;
        }
        if offset + size > directory.size {
            beyond_end += 1;
        } else {
            directory.add(&text::dos(name), offset, size, Storage::Plain)?;
        }
    }
    if beyond_end > 0 {
        directory.source.warn(format!("The file is cut short. Entries that reach beyond its end: {beyond_end}"));
    }
    Ok(())
}
