// SPDX-License-Identifier: MPL-2.0

//! Westwood's PAK archives, and the TLK speech of Kyrandia 3.

mod writer;

use super::aud;
use crate::error::Result;
use crate::fields::{Endian, Fields};
use crate::media::archive::repack::Repacker;
use crate::media::archive::{self, Directory, LONGEST_NAME, Storage};
use crate::media::{Claim, Format, Probe};
use crate::source::padding;

pub(crate) static PAK: Format = Format {
    caps: Some("application/x-westwood-pak"),
    extensions: &["pak", "tlk"],
    probe: Some(probe_pak),
    repacker: Some(Repacker { list: list_pak, write: writer::write }),
    ..Format::new("Westwood PAK", |source, context| archive::open(source, context, list_pak))
};

pub(crate) static TLK: Format = Format {
    caps: Some("application/x-westwood-tlk"),
    extensions: &["tlk"],
    probe: Some(probe_tlk),
    ..Format::new("Westwood TLK", |source, context| archive::open(source, context, list_tlk))
};

const MOST_CHECKED: u64 = 2048;

/// Amiga files are big-endian. The first offset is the directory's size, so the smaller reading is right.
fn pak_order(head: &[u8], size: Option<u64>) -> Endian {
    let (little, big) = (Fields::little(head).size(), Fields::big(head).size());
    if big < little && little > size.unwrap_or(1 << 20).min(1 << 20) { Endian::Big } else { Endian::Little }
}

/// The archives of mods have names far longer than DOS allowed.
fn is_name(name: &[u8]) -> bool {
    (1..=LONGEST_NAME).contains(&name.len()) && name.iter().all(|byte| (b' '..=b'~').contains(byte))
}

/// There is no signature: the offsets must rise, and the names must end where the data begins.
fn probe_pak(probe: &Probe) -> Claim {
    /// A last offset, an empty name and a zero.
    const LONGEST_ENDING: u64 = 9;
    let endian = pak_order(probe.head, probe.size);
    let mut fields = Fields::new(probe.head, endian);
    let data = fields.size();
    if !(6..4 << 20).contains(&data) || !is_name(fields.until(0)) {
        return Claim::No;
    }
    let Some(bytes) = probe.bytes(0, data.min(MOST_CHECKED) as usize) else { return Claim::No };

    let mut fields = Fields::new(&bytes, endian);
    let (mut previous, mut count, mut dotted) = (data, 0, 0);
    loop {
        let start = fields.position() as u64;
        let (offset, name) = (fields.size(), fields.until(0));
        if fields.overran() || offset == 0 || name.is_empty() {
            let is_complete =
                data - start.min(data) <= LONGEST_ENDING || (fields.overran() && data > MOST_CHECKED && count > 40);
            return if 2 * dotted > count && (count > 1 || start > 8) { Claim::Likely } else { Claim::Possible }
                .when(is_complete && count > 0);
        }
        if offset < previous || !is_name(name) {
            return Claim::No;
        }
        (previous, count, dotted) = (offset, count + 1, dotted + usize::from(name.contains(&b'.')));
    }
}

pub(super) fn list_pak(directory: &mut Directory) -> Result<()> {
    let endian = pak_order(&directory.source.read(0, 4)?, Some(directory.size));
    let read_offset = |directory: &mut Directory| directory.read(4).map(|bytes| Fields::new(&bytes, endian).size());
    let data = read_offset(directory)?;
    let mut start = data;
    while start != 0 && directory.offset < data {
        let name = directory.read_name()?;
        if name.is_empty() {
            break;
        }
        let next = if directory.offset + 4 <= data { read_offset(directory)? } else { 0 };
        let is_last = next == 0 || directory.offset >= data || directory.source.read(directory.offset, 1)? == [0][..];
        // The word after the last name is often the file's size, but may be junk.
        let is_end = !is_last || (next >= start && padding::ends_at(directory.size, next));
        let end = if is_end { next } else { directory.size.max(start) };
        let size = end
            .checked_sub(start)
            .ok_or_else(|| directory.source.malformed(format!("member offset {next}"), directory.offset - 4))?;
        directory.add(&name, start, size, Storage::Plain)?;
        start = next;
    }
    Ok(())
}

fn probe_tlk(probe: &Probe) -> Claim {
    /// A member's length, its short header and its first chunk's sizes.
    const TO_CHUNK_SIGNATURE: u64 = 4 + 8 + 4;
    let mut fields = probe.fields();
    let count = u64::from(fields.u16());
    let entries: Vec<_> = (0..count.min(8)).map(|_| (fields.u32(), fields.size())).collect();
    let is_ordered =
        entries.is_sorted_by_key(|(id, _)| *id) && entries.iter().all(|(_, offset)| *offset >= 2 + 8 * count);
    let first = entries.iter().map(|(_, offset)| *offset).min();
    Claim::Likely.when(
        is_ordered
            && first
                .and_then(|offset| probe.bytes(offset + TO_CHUNK_SIGNATURE, 4))
                .is_some_and(|signature| signature == aud::CHUNK_SIGNATURE),
    )
}

fn list_tlk(directory: &mut Directory) -> Result<()> {
    let count = usize::from(Fields::little(&directory.read(2)?).u16());
    for entry in directory.read(8 * count)?.chunks_exact(8) {
        let mut fields = Fields::little(entry);
        let (id, offset) = (fields.u32(), fields.size());
        let stored_size = directory.source.read(offset, 4)?;
        // A member beyond a cut is listed all the same, to be reported by name.
        let size = if stored_size.len() < 4 { 1 } else { Fields::little(&stored_size).size() };
        directory.add(&format!("{id:08}.AUD"), offset + 4, size, Storage::Plain)?;
    }
    Ok(())
}
