// SPDX-License-Identifier: MPL-2.0

//! Westwood's MIX archives, which store a hash of each name and no signature.

mod hash;
mod index;
mod key;
mod lists;
mod names;
mod probe;
mod words;
mod writer;

use std::collections::HashMap;

use self::index::{Entry, Index};
pub use self::lists::is_database_or_list;
use crate::error::Result;
use crate::log;
use crate::media::archive::repack::Repacker;
use crate::media::archive::{self, Directory, Hashed, Storage};
use crate::media::{Format, Probe, text};
use crate::source::Source;

pub static MIX: Format = Format {
    caps: Some("application/x-westwood-mix"),
    extensions: &["mix", "tlk"],
    probe: Some(probe::probe),
    repacker: Some(Repacker { list, write: writer::write }),
    ..Format::new("Westwood MIX", |source, context| archive::open(source, context, list))
};

/// The names that the XCC tools add to an archive.
const NAME_TABLE: &str = "local mix database.dat";
const LARGEST_NAME_TABLE: u64 = 4 << 20;
/// What Red Alert 2 calls its pair.
const ALWAYS_KNOWN: [&str; 2] = ["audio.idx", "audio.bag"];

/// The ids that `name` may stand for: its hash in the earlier games and in the later ones, or the one that it spells.
pub fn ids_of(name: &str) -> [u32; 2] {
    hash::parse(name).map_or_else(|| hash::ids(name.replace('/', "\\").as_bytes()), |id| [id; 2])
}

fn read_index(source: &Source) -> Result<Index> {
    Probe::of_source(source, |probe| Index::read(probe, usize::MAX))?.ok_or_else(|| source.truncated("the index", 0))
}

fn list(directory: &mut Directory) -> Result<()> {
    let (source, context) = (directory.source, directory.context);
    let mut index = read_index(source)?;
    log::debug!("MIX index: {} entries, {} bytes of body at byte {}", index.count, index.body_size, index.body);
    if index.has_false_body_size() {
        let room = index.room(Some(directory.size));
        index.entries.retain(|entry| entry.end() <= room);
        if index.entries.len() < index.count {
            let dropped = index.count - index.entries.len();
            source.warn(format!("The archive is protected or cut short. Entries that reach beyond its end: {dropped}"));
        }
    }

    let listed = lists::load(&context.options.names, source)?;
    let own_names = own_names(source, &index, context.options.entry.as_deref())?;
    let always_known = ALWAYS_KNOWN.map(|name| (hash::ids(name.as_bytes()), name));
    for Entry { id, offset, size } in index.entries {
        let known = always_known.iter().find(|(ids, _)| ids.contains(&id)).map(|(_, name)| *name);
        let name = own_names.get(&id).map(String::as_str).or(known);
        directory.add(name.unwrap_or(&hash::spell(id)), index.body + offset, size, Storage::Plain)?;
        if let Some(member) = directory.members.last_mut() {
            member.id = Some(id);
            member.hashed = name.is_none().then(|| Box::new(Hashed { name: listed.get(&id).cloned() }));
        }
    }
    directory.hash_names = Some(|name| hash::ids(name.as_bytes()).map(hash::spell).into());
    context.archives.naming.borrow_mut().look_up = Some(names::look_up);
    Ok(())
}

/// Those in the archive's table. Without one, the parts of a path that the user has `asked` for still match by their hash.
fn own_names(source: &Source, index: &Index, asked: Option<&str>) -> Result<HashMap<u32, String>> {
    let mut names = HashMap::new();
    let mut learn = |name: &[u8]| names.extend(hash::ids(name).map(|id| (id, text::dos(name))));
    for part in asked.unwrap_or_default().split(['/', '\\']).filter(|part| !part.is_empty()) {
        learn(part.as_bytes());
    }
    let table_ids = hash::ids(NAME_TABLE.as_bytes());
    if let Some(entry) = index.entries.iter().find(|entry| table_ids.contains(&entry.id)) {
        let table = source.read(index.body + entry.offset, entry.size.min(LARGEST_NAME_TABLE) as usize)?;
        source.charge(archive::NAME_CHARGE * table.len() as u64)?;
        let listed = table.strip_prefix(b"XCC by Olaf").and(table.get(52..)).unwrap_or_default();
        let plausible =
            listed.split(|&byte| byte == 0).filter(|name| (1..=archive::LONGEST_NAME).contains(&name.len()));
        for name in plausible.take(1 << 17) {
            learn(name);
        }
    }
    Ok(names)
}
