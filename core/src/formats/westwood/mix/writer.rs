// SPDX-License-Identifier: MPL-2.0

//! Writes a MIX anew, with other members.

use std::collections::HashSet;

use super::index::{ALIGNMENT, Index};
use super::{LARGEST_NAME_TABLE, NAME_TABLE, hash, ids_of, read_index};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::media::archive::repack::{self, Changes, Game, Repacked};
use crate::media::archive::{Directory, LONGEST_NAME};
use crate::source::Source;

/// The games read the count as signed.
const MOST_MEMBERS: usize = i16::MAX as usize;

const TABLE_SIGNATURE: &[u8; 32] = b"XCC by Olaf van der Spek\x1A\x04\x17\x27\x10\x19\x80\0";
const TABLE_SIZE: usize = 32;
const TABLE_COUNT: usize = 48;
const TABLE_HEADER: usize = 52;

pub fn write(directory: &mut Directory, changes: &Changes) -> Result<Repacked> {
    let (archive, index) = (directory.source, read_index(directory.source)?);
    if index.end > directory.size || index.entries.iter().any(|entry| entry.end() > index.body_size) {
        return Err(Error::Refused("The archive is protected or cut short: its stated size is false".into()));
    }
    let mut ids: Vec<_> = index.entries.iter().map(|entry| entry.id).collect();
    let mut changes = changes.clone();
    add_ids_and_names(directory, &index, &mut ids, &mut changes)?;
    if ids.len() > MOST_MEMBERS {
        return Err(Error::Refused(format!("A MIX has at most {MOST_MEMBERS} members")));
    }

    // XCC takes aligned members as the mark of Tiberian Sun. A lone one at the start shows nothing.
    let used = index.entries.iter().map(|entry| entry.end()).max().unwrap_or(0);
    let has_padded_end = index.body_size > used && index.body_size == used.next_multiple_of(ALIGNMENT);
    let is_aligned = index.entries.iter().all(|entry| entry.offset.is_multiple_of(ALIGNMENT))
        && (has_padded_end || index.entries.iter().any(|entry| entry.offset > 0));
    let contents = repack::contents(directory, &changes);
    let (mut body, spans) =
        repack::lay_out(&repack::ranges(directory), &changes, &contents, if is_aligned { ALIGNMENT } else { 1 })?;
    if is_aligned && has_padded_end {
        body.align(ALIGNMENT);
    }

    // The games search the index by halving.
    let mut order: Vec<_> = (0..ids.len()).collect();
    order.sort_by_key(|&place| ids[place].cast_signed());
    let mut table = [&(ids.len() as u16).to_le_bytes()[..], &repack::check_size(body.end())?.to_le_bytes()].concat();
    for &place in &order {
        table.extend([ids[place], spans[place].0, spans[place].1].map(u32::to_le_bytes).as_flattened());
    }
    if let Some(cipher) = &index.cipher {
        table = cipher.encrypt(table);
    }
    let body = archive.derive(body);
    let digest = if index.has_checksum { repack::sha1(&body)? } else { Vec::new() };
    let parts = [archive.window(0, index.start), Source::from_bytes(table), body, Source::from_bytes(digest)];
    let members = order.into_iter().map(|place| (None, contents[place].clone())).collect();
    Ok(Repacked { file: repack::join(archive, parts)?, remarks: Vec::new(), members })
}

/// Extends `ids` by those of the added members, and has the table of names list them, as OpenRA needs.
fn add_ids_and_names(directory: &Directory, index: &Index, ids: &mut Vec<u32>, changes: &mut Changes) -> Result<()> {
    let old_ids: HashSet<_> = ids.iter().copied().collect();
    let has_names = changes.added.iter().any(|(name, _)| hash::parse(name).is_none());
    let game =
        if has_names { changes.game.map_or_else(|| guess_game(index, &old_ids, changes), Ok)? } else { Game::RedAlert };
    let id_of = |name: &str| ids_of(name)[usize::from(game >= Game::TiberianSun)];
    let mut names = Vec::new();
    for (name, _) in &changes.added {
        let name = repack::new_file_name(name, LONGEST_NAME, "a MIX")?;
        if ids.contains(&id_of(&name)) {
            return Err(Error::Refused(format!("\"{name}\" has the same hash as another member")));
        }
        ids.push(id_of(&name));
        names.extend(hash::parse(&name).is_none().then_some(name));
    }
    if !has_names {
        return Ok(());
    }

    let contents = repack::contents(directory, changes);
    match ids.iter().position(|id| ids_of(NAME_TABLE).contains(id)) {
        Some(place) if place < index.count => {
            let old = contents[place].read(0, LARGEST_NAME_TABLE as usize)?;
            if Some(old.len() as u64) != contents[place].size()
                || old.len() < TABLE_HEADER
                || !old.starts_with(&TABLE_SIGNATURE[..11])
            {
                return Err(Error::Refused(format!("Its \"{NAME_TABLE}\" is damaged, and cannot take a new name")));
            }
            changes.replaced.insert(place, with_names(old.to_vec(), &names));
        }
        // The user brings a table along.
        Some(_) => {}
        None => {
            let known =
                changes.known_names.iter().filter(|name| hash::parse(name).is_none() && old_ids.contains(&id_of(name)));
            names.extend(known.cloned().chain([NAME_TABLE.into()]));
            let header = [&TABLE_SIGNATURE[..], &[0; 12], &(game as u32).to_le_bytes(), &[0; 4]].concat();
            changes.added.push((NAME_TABLE.into(), with_names(header, &names)));
            ids.push(id_of(NAME_TABLE));
        }
    }
    Ok(())
}

fn with_names(mut table: Vec<u8>, names: &[String]) -> Source {
    if table.len() > TABLE_HEADER && table.last() != Some(&0) {
        table.push(0);
    }
    for name in names {
        table.extend(name.to_lowercase().replace('/', "\\").bytes().chain([0]));
    }
    let (size, count) =
        (table.len() as u32, Fields::little(&table[TABLE_COUNT..]).u32().wrapping_add(names.len() as u32));
    table[TABLE_SIZE..][..4].copy_from_slice(&size.to_le_bytes());
    table[TABLE_COUNT..][..4].copy_from_slice(&count.to_le_bytes());
    Source::from_bytes(table)
}

/// Nothing in the header says which hash the game uses, and under the wrong one it never finds the member.
fn guess_game(index: &Index, ids: &HashSet<u32>, changes: &Changes) -> Result<Game> {
    let older = if index.start == 0 { Game::CommandAndConquer } else { Game::RedAlert };
    let has_table = ids_of(NAME_TABLE).map(|id| ids.contains(&id));
    let names = || changes.known_names.iter().filter(|name| hash::parse(name).is_none());
    let [old_names, new_names] = [0, 1].map(|hash| names().filter(|name| ids.contains(&ids_of(name)[hash])).count());
    match has_table {
        [true, _] => Ok(older),
        [_, true] => Ok(Game::TiberianSun),
        _ if index.start == 0 || old_names > new_names => Ok(older),
        _ if new_names > old_names => Ok(Game::TiberianSun),
        _ => {
            Err(Error::Refused("The MIX does not show which hash its game uses for a new name; say with --game".into()))
        }
    }
}
