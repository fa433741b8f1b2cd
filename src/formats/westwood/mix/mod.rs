// SPDX-License-Identifier: MPL-2.0

//! Westwood's MIX archives, which store a hash of each name and no signature.

mod index;
mod key;
mod probe;

use std::collections::HashMap;

use self::index::{Entry, Index};
use crate::error::Result;
use crate::log;
use crate::media::archive::{self, Directory, Storage};
use crate::media::{Format, Probe, text};

pub static MIX: Format = Format {
    caps: Some("application/x-westwood-mix"),
    extensions: &["mix", "tlk"],
    probe: Some(probe::probe),
    ..Format::new("Westwood MIX", |source, context| archive::open(source, context, list))
};

/// The names that the XCC tools add to an archive.
const NAME_TABLE: &str = "local mix database.dat";
const LARGEST_NAME_TABLE: u64 = 4 << 20;

/// A name's id in the games up to Red Alert, and in those from Tiberian Sun on.
fn ids(name: &[u8]) -> [u32; 2] {
    let name = name.to_ascii_uppercase();
    let (words, rest) = name.as_chunks::<4>();
    let (mut zero_padded, mut self_padded) = ([0; 4], [rest.first().copied().unwrap_or(0); 4]);
    zero_padded[..rest.len()].copy_from_slice(rest);
    self_padded[..rest.len()].copy_from_slice(rest);
    self_padded[rest.len()] = rest.len() as u8;
    let padded = |last| words.iter().copied().chain((!rest.is_empty()).then_some(last));

    let rolled =
        padded(zero_padded).fold(0_u32, |hash, word| hash.rotate_left(1).wrapping_add(u32::from_le_bytes(word)));
    [rolled, crc32fast::hash(&padded(self_padded).flatten().collect::<Vec<_>>())]
}

fn list(directory: &mut Directory) -> Result<()> {
    let source = directory.source;
    let mut index = Probe::of_source(source, |probe| Index::read(probe, usize::MAX))?
        .ok_or_else(|| source.truncated("the index", 0))?;

    log::debug!("MIX index: {} entries, {} bytes of body at byte {}", index.count, index.body_size, index.body);
    if index.has_false_body_size() {
        let room = index.room(Some(directory.size));
        index.entries.retain(|entry| entry.end() <= room);
        if index.entries.len() < index.count {
            let dropped = index.count - index.entries.len();
            source.warn(format!("The archive is protected or cut short. Entries that reach beyond its end: {dropped}"));
        }
    }
    let mut names = HashMap::new();
    let mut learn = |name: &[u8]| names.extend(ids(name).map(|id| (id, text::dos(name))));
    // With no table, a name that the user asks for can still be matched by its hash.
    let asked = directory.context.options.entry.as_deref().unwrap_or_default();
    for part in asked.split(['/', '\\']).filter(|part| !part.is_empty()) {
        learn(part.as_bytes());
    }
    let table_ids = ids(NAME_TABLE.as_bytes());
    if let Some(entry) = index.entries.iter().find(|entry| table_ids.contains(&entry.id)) {
        let table = source.read(index.body + entry.offset, entry.size.min(LARGEST_NAME_TABLE) as usize)?;
        source.charge(archive::NAME_CHARGE * table.len() as u64)?;
        let listed = table.strip_prefix(b"XCC by Olaf").and(table.get(52..)).unwrap_or_default();
        let names = listed.split(|&byte| byte == 0).filter(|name| (1..=archive::LONGEST_NAME).contains(&name.len()));
        for name in names.take(1 << 17) {
            learn(name);
        }
    }

    for Entry { id, offset, size } in index.entries {
        let name = names.get(&id).cloned().unwrap_or_else(|| format!("{id:08X}"));
        directory.add(&name, index.body + offset, size, Storage::Plain)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hashes_names_both_ways() {
        assert_eq!(ids(b"rules.ini"), [0xB1C3_B238, 0xF025_A96C]);
        assert_eq!(ids(NAME_TABLE.as_bytes()), [0x54C2_D545, 0x366E_051F]);
    }
}
