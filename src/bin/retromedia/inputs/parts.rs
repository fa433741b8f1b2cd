// SPDX-License-Identifier: MPL-2.0

//! Finds the inputs that play as a part of another, so that nothing is converted twice.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use retromedia_core::formats::detect::files::{self, Parts};

use super::Input;
use crate::signals;

struct Sheet {
    /// The lower, the better.
    rank: usize,
    path: PathBuf,
    /// Its whole path, in lower case.
    image: String,
}

/// CloneCD often writes a CUE sheet beside its own. Sheets of one kind may share an image, and differ in their music.
fn needless_sheets(mut sheets: Vec<Sheet>) -> Vec<PathBuf> {
    sheets.sort_by_key(|sheet| sheet.rank);
    let mut best_ranks = HashMap::new();
    sheets.retain(|sheet| sheet.rank > *best_ranks.entry(sheet.image.clone()).or_insert(sheet.rank));
    sheets.into_iter().map(|sheet| sheet.path).collect()
}

/// On Windows and macOS a part opens under whichever spelling its sheet has.
fn lower_case_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn lower_case_path(path: &Path) -> Option<String> {
    Some(path.canonicalize().ok()?.to_string_lossy().to_lowercase())
}

pub fn mark(inputs: &mut [Input]) {
    let (mut parts, mut sheets) = (Vec::new(), Vec::new());
    for input in inputs.iter() {
        // A file that cannot be read is reported when its turn comes.
        let Parts { paths, sheet_rank } = files::parts_of(&input.path, &signals::STOP).unwrap_or_default();
        if let Some((rank, image)) = sheet_rank.zip(paths.iter().find_map(|path| lower_case_path(path))) {
            sheets.push(Sheet { rank, path: input.path.clone(), image });
        }
        parts.extend(paths);
    }
    parts.extend(needless_sheets(sheets));

    let names: HashSet<_> = parts.iter().map(|path| lower_case_name(path)).collect();
    let mut by_path = HashMap::<_, Vec<_>>::new();
    for path in &parts {
        by_path.entry(lower_case_path(path)).or_default().push(path);
    }
    for input in inputs {
        let is_input = |path: &&PathBuf| same_file::is_same_file(path, &input.path).unwrap_or(false);
        input.is_part = names.contains(&lower_case_name(&input.path))
            && by_path.get(&lower_case_path(&input.path)).is_some_and(|paths| paths.iter().any(is_input));
        input.is_part |= !input.is_named && files::is_lesser_version(&input.path);
    }
}
