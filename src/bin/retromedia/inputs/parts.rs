// SPDX-License-Identifier: MPL-2.0

//! Finds the inputs that play as a part of another, so that nothing is converted twice.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use retromedia_core::formats::detect::files::{self, Parts};

use super::Input;
use crate::signals;

/// The files of one sheet. They sort with the best and fullest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Sheet {
    rank: usize,
    fullness: Reverse<usize>,
    path: PathBuf,
    files: Vec<PathBuf>,
}

/// CloneCD often writes a CUE sheet beside its own. GOG's may share an image, and still differ in their music.
fn needless_sheets(mut sheets: Vec<Sheet>) -> Vec<PathBuf> {
    sheets.sort();
    let (mut best_by_image, mut needless) = (HashMap::new(), Vec::new());
    for sheet in &sheets {
        let Some(image) = sheet.files.first() else { continue };
        let best: &Sheet = best_by_image.entry(image).or_insert(sheet);
        let adds_nothing = sheet.rank > best.rank || sheet.files.iter().all(|file| best.files.contains(file));
        if sheet.path != best.path && adds_nothing {
            needless.push(sheet.path.clone());
        }
    }
    needless
}

pub fn mark(inputs: &mut [Input]) {
    let (mut parts, mut sheets) = (Vec::new(), Vec::new());
    for input in inputs.iter() {
        // A file that cannot be read is reported when its turn comes.
        let Parts { paths, sheet_rank } = files::parts_of(&input.path, &signals::STOP).unwrap_or_default();
        if let Some(rank) = sheet_rank {
            let files = paths.iter().filter_map(|path| path.canonicalize().ok()).collect();
            sheets.push(Sheet { rank, fullness: Reverse(paths.len()), path: input.path.clone(), files });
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
