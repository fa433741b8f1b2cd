// SPDX-License-Identifier: MPL-2.0

//! Westwood's MIX archives, which store a hash of each name and no signature.

use std::collections::{BTreeSet, HashMap};

use bytes::Bytes;

use super::directory::{Directory, Storage};
use super::members;
use super::mix_key::{self, Cipher};
use crate::error::Result;
use crate::fields::Fields;
use crate::formats::{Claim, Format, Probe, text};

pub static MIX: Format = Format {
    caps: Some("application/x-westwood-mix"),
    extensions: &["mix", "tlk"],
    probe: Some(probe),
    ..Format::new("Westwood MIX", |source, context| members::open(source, context, list))
};

const HAS_CHECKSUM: u16 = 1;
const IS_ENCRYPTED: u16 = 2;
const CHECKSUM: u64 = 20;
const COUNTS: usize = 6;
const ENTRY: usize = 12;
const MOST_CHECKED: usize = 64;
/// Members may be padded to a multiple of this.
const ALIGNMENT: u64 = 16;

/// The names that the XCC tools add to an archive.
const NAME_TABLE: &str = "local mix database.dat";
const LARGEST_NAME_TABLE: u64 = 4 << 20;

struct Entry {
    id: u32,
    offset: u64,
    size: u64,
}

impl Entry {
    fn end(&self) -> u64 {
        self.offset + self.size
    }
}

struct Index {
    count: usize,
    body: u64,
    body_size: u64,
    /// Where the file should end.
    end: u64,
    entries: Vec<Entry>,
}

impl Index {
    /// Reads up to `most` entries.
    fn read(probe: &Probe, most: usize) -> Option<Self> {
        let head = probe.bytes(0, 4)?;
        let mut fields = Fields::little(&head);
        let (flags, mut start): (u16, u64) = if fields.u16() == 0 { (fields.u16(), 4) } else { (0, 0) };
        if flags > HAS_CHECKSUM | IS_ENCRYPTED {
            return None;
        }
        let mut cipher = None;
        if flags & IS_ENCRYPTED != 0 {
            (probe.charge)(mix_key::CHARGE);
            cipher = Some(Cipher::new(&probe.bytes(start, mix_key::KEY_AREA)?)?);
            start += mix_key::KEY_AREA as u64;
        }
        let stored_length =
            |entries: usize| (COUNTS + ENTRY * entries).next_multiple_of(cipher.as_ref().map_or(1, |_| mix_key::BLOCK));
        let read_index = |entries: usize| -> Option<Bytes> {
            let bytes = probe.bytes(start, stored_length(entries))?;
            Some(cipher.as_ref().map_or(bytes.clone(), |cipher| cipher.decrypt(&bytes).into()))
        };

        let count = usize::from(Fields::little(&read_index(0)?).u16());
        let bytes = read_index(count.min(most))?;
        let mut fields = Fields::little(&bytes);
        let body_size = fields.skip(2).size();
        let entries = (0..count.min(most))
            .map(|_| Entry { id: fields.u32(), offset: fields.size(), size: fields.size() })
            .collect();
        let body = start + stored_length(count) as u64;
        Some(Self {
            count,
            body,
            body_size,
            end: body + body_size + if flags & HAS_CHECKSUM != 0 { CHECKSUM } else { 0 },
            entries,
        })
    }

    /// The bytes after the index, in a file of `size`.
    fn room(&self, size: Option<u64>) -> u64 {
        size.unwrap_or(u32::MAX.into()).saturating_sub(self.body)
    }

    /// Mods "protect" an archive from editors with a false size for its body, and with junk entries.
    /// Its ids still rise, as the game needs them to, and most of its entries lie in the file.
    fn may_be_protected(&self, size: Option<u64>) -> bool {
        const LEAST_MEMBER: u64 = 32;
        let real = self.entries.iter().filter(|entry| entry.size >= LEAST_MEMBER && entry.end() <= self.room(size));
        let ids: Vec<_> = real.map(|entry| entry.id.cast_signed()).collect();
        let falls = ids.windows(2).filter(|pair| pair[0] >= pair[1]).count();
        !ids.is_empty() && 2 * ids.len() >= self.entries.len() && 4 * falls < ids.len()
    }

    /// In an honest archive, even a cut one, the last member ends with the body.
    fn has_false_body_size(&self) -> bool {
        !self
            .entries
            .iter()
            .any(|entry| entry.size > 0 && entry.end() <= self.body_size && self.body_size - entry.end() < ALIGNMENT)
    }
}

fn probe(probe: &Probe) -> Claim {
    let Some(index) = Index::read(probe, MOST_CHECKED) else {
        return Claim::No;
    };
    let may_be_protected = index.may_be_protected(probe.size);
    match claim_by_body_size(probe, index) {
        Claim::No | Claim::Possible if may_be_protected && has_packed_members(probe) => Claim::Likely,
        claim => claim,
    }
}

/// With the body's size false and some entries junk, what is left to go by is that most members lie end to end.
fn has_packed_members(probe: &Probe) -> bool {
    let Some(index) = Index::read(probe, usize::MAX) else { return false };
    let room = index.room(probe.size);
    let members: Vec<_> = index.entries.iter().filter(|entry| entry.size > 0 && entry.end() <= room).collect();
    let ends: BTreeSet<_> = members.iter().map(|entry| entry.end()).chain([0]).collect();
    let follows_another =
        |entry: &&&Entry| ends.range(..=entry.offset).next_back().is_some_and(|end| entry.offset - end < ALIGNMENT);
    let packed: BTreeSet<_> = members.iter().filter(follows_another).map(|entry| entry.offset).collect();

    let fills_file = ends.last().is_some_and(|&end| probe.ends_at(index.end - index.body_size + end));
    packed.contains(&0) && 2 * packed.len() >= index.count && (packed.len() >= 4 || fills_file)
}

fn claim_by_body_size(probe: &Probe, Index { count, body_size, end, mut entries, .. }: Index) -> Claim {
    let fitting = entries.iter().filter(|entry| entry.end() <= body_size).count();
    // One mod's archive overstates its body by a byte.
    let size_agrees = probe.size.is_some_and(|size| size.abs_diff(end) <= 1);
    if entries.iter().all(|entry| entry.size == 0) || fitting < entries.len() {
        return if fitting > 2 && 2 * fitting > entries.len() && body_size > 0 {
            Claim::Likely
        } else {
            Claim::Possible
        }
        .when(size_agrees);
    }
    if size_agrees {
        let stored: u64 = entries.iter().map(|entry| entry.size).sum();
        return if count > 4 || 2 * stored > body_size { Claim::Certain } else { Claim::Possible };
    }

    // Cut, padded or of unknown size: the entries alone have to convince.
    let is_sorted = entries.windows(2).all(|pair| pair[0].id.cast_signed() < pair[1].id.cast_signed());
    entries.sort_by_key(|entry| (entry.offset, entry.size));
    entries.dedup_by_key(|entry| (entry.offset, entry.size));
    let mut covered = 0;
    let mut fills_body = true;
    for entry in &entries {
        let Some(gap) = entry.offset.checked_sub(covered) else { return Claim::No };
        fills_body &= gap < ALIGNMENT;
        covered = entry.end();
    }
    let has_real_members =
        body_size >= 32 * count as u64 && entries.iter().filter(|entry| entry.size > 0).count() * 2 > entries.len();
    // Editors leave holes where they have replaced a member, but the last one still ends with the body.
    let stored: u64 = entries.iter().map(|entry| entry.size).sum();
    let has_only_holes = is_sorted && covered == body_size && 2 * stored > body_size;
    match (count > MOST_CHECKED, has_only_holes || (fills_body && body_size - covered < ALIGNMENT)) {
        (true, _) => Claim::Likely.when(is_sorted && has_real_members),
        (false, true) if has_real_members && (count > 1 || probe.ends_at(end)) => Claim::Likely,
        (false, fills_body) => Claim::Possible.when(fills_body || probe.ends_at(end)),
    }
}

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
    asked.split(['/', '\\']).filter(|part| !part.is_empty()).for_each(|part| learn(part.as_bytes()));
    let table_ids = ids(NAME_TABLE.as_bytes());
    if let Some(entry) = index.entries.iter().find(|entry| table_ids.contains(&entry.id)) {
        let table = source.read(index.body + entry.offset, entry.size.min(LARGEST_NAME_TABLE) as usize)?;
        source.charge(members::NAME_CHARGE * table.len() as u64)?;
        let listed = table.strip_prefix(b"XCC by Olaf").and(table.get(52..)).unwrap_or_default();
        listed
            .split(|&byte| byte == 0)
            .filter(|name| (1..=super::directory::LONGEST_NAME).contains(&name.len()))
            .take(1 << 17)
            .for_each(learn);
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
