// SPDX-License-Identifier: MPL-2.0

//! Finds the inputs that play as a part of another, so that nothing is converted twice.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use retromedia_core::formats::detect::files::{self, Parts};

use super::Input;
use crate::signals;

struct Sheet {
    /// The lower, the better.
    rank: usize,
    path: PathBuf,
    image: PathBuf,
}

/// CloneCD often writes a CUE sheet beside its own. Sheets of one kind may share an image, and differ in their music.
fn needless_sheets(mut sheets: Vec<Sheet>) -> Vec<PathBuf> {
    sheets.sort_by_key(|sheet| sheet.rank);
    let mut best_ranks = HashMap::new();
    sheets.retain(|sheet| sheet.rank > *best_ranks.entry(sheet.image.clone()).or_insert(sheet.rank));
    sheets.into_iter().map(|sheet| sheet.path).collect()
}

pub fn mark(inputs: &mut [Input]) {
    let (mut parts, mut sheets) = (Vec::new(), Vec::new());
    for input in inputs.iter() {
        // A file that cannot be read is reported when its turn comes.
        let Parts { paths, sheet_rank } = files::parts_of(&input.path, &signals::STOP).unwrap_or_default();
        if let Some((rank, image)) = sheet_rank.zip(paths.iter().find_map(|path| path.canonicalize().ok())) {
            sheets.push(Sheet { rank, path: input.path.clone(), image });
        }
        parts.extend(paths);
    }
    parts.extend(needless_sheets(sheets));

    let names: HashSet<_> = parts.iter().filter_map(|path| path.file_name()).collect();
    let paths: HashSet<_> = parts.iter().filter_map(|path| path.canonicalize().ok()).collect();
    for input in inputs {
        input.is_part = input.path.file_name().is_some_and(|name| names.contains(name))
            && input.path.canonicalize().is_ok_and(|path| paths.contains(&path));
        input.is_part |= !input.is_named && files::is_lesser_version(&input.path);
    }
}
