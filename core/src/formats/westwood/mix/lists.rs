// SPDX-License-Identifier: MPL-2.0

//! Names from the user's files: XCC's `global mix database.dat`, or a list with one on each line.

use std::collections::HashMap;
use std::path::Path;

use bytes::Bytes;
use encoding_rs::WINDOWS_1252;

use super::hash;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::log;
use crate::media::{NameSources, archive, text};
use crate::source::Source;

/// XCC's has 0.4 MiB. A program given as a source of words may have more, and is cut.
const LARGEST_FILE: usize = 32 << 20;
const MOST_NAMES: usize = 1 << 19;

/// By id. The first of several names wins.
pub fn load<'a>(sources: &'a NameSources, archive: &Source) -> Result<&'a HashMap<u32, String>> {
    sources.listed.get_or_try_init(|| {
        let mut by_id = HashMap::new();
        for path in sources.locations.iter().filter(|path| !path.is_dir()) {
            let bytes = read(path, archive)?;
            let names = database(&bytes).unwrap_or_else(|| list(&bytes));
            log::debug!("{} has {} names", path.display(), names.len());
            for (spelling, name) in names.into_iter().take(MOST_NAMES) {
                for id in hash::ids(&spelling) {
                    by_id.entry(id).or_insert_with(|| name.clone());
                }
            }
        }
        Ok(by_id)
    })
}

pub fn read(path: &Path, archive: &Source) -> Result<Bytes> {
    archive.open_other(path).and_then(|file| file.read(0, LARGEST_FILE)).map_err(|error| match error {
        Error::Io(cause) => Error::NotFound(format!("Could not read the names in {}: {cause}", path.display())),
        other => other,
    })
}

pub fn is_database_or_list(file: &Source) -> Result<bool> {
    let bytes = file.read(0, LARGEST_FILE)?;
    let is_typed = |line: &String| !line.contains(|letter: char| letter.is_control() && letter != '\t');
    Ok(database(&bytes).is_some() || text::typed_lines(&bytes).iter().all(is_typed))
}

/// Each name as the game would spell it, and as text.
type Names = Vec<(Vec<u8>, String)>;

/// `None` unless it is a database to its very end.
pub fn database(bytes: &[u8]) -> Option<Names> {
    const GAMES: usize = 4;
    let (mut fields, mut names) = (Fields::little(bytes), Vec::new());
    for _ in 0..GAMES {
        for _ in 0..fields.u32() {
            let (name, _description) = (fields.until(0), fields.until(0));
            if fields.overran() {
                return None;
            }
            if is_plausible(name) && names.len() < MOST_NAMES {
                names.push((name.to_vec(), text::dos(name)));
            }
        }
    }
    (fields.is_empty() && !fields.overran()).then_some(names)
}

fn list(bytes: &[u8]) -> Names {
    let name_in = |line: &String| {
        // A spreadsheet may add quotes and further columns.
        let name = line.split(['\t', ',', ';']).next()?.trim().trim_matches('"').trim();
        let spelling = WINDOWS_1252.encode(name).0;
        is_plausible(&spelling).then(|| (spelling.to_vec(), text::tidy(name.chars())))
    };
    text::typed_lines(bytes).iter().filter_map(name_in).take(MOST_NAMES).collect()
}

fn is_plausible(name: &[u8]) -> bool {
    name.len() <= archive::LONGEST_NAME && text::is_plausible_name(name)
}
