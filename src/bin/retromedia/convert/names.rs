// SPDX-License-Identifier: MPL-2.0

//! Output names. They stay inside the output folder, and differ even where case is ignored.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use gstretromedia::formats::detect::files::Kind;

use crate::inputs::Input;
use crate::terminal;

/// Leaves room for a number and an extension within the usual 255 bytes.
const LONGEST_PART: usize = 120;

fn key(path: &Path) -> OsString {
    path.to_str().map_or_else(|| path.as_os_str().to_ascii_lowercase(), |text| text.to_lowercase().into())
}

#[derive(Default)]
pub struct Names {
    /// Each path that is taken, with the last number tried for its namesakes.
    taken: HashMap<OsString, usize>,
}

impl Names {
    /// `stem` with `extension`, and with a number if that is taken.
    pub fn claim(&mut self, stem: PathBuf, extension: &str) -> PathBuf {
        let numbered = |number: usize| {
            let mut name = stem.clone().into_os_string();
            if number > 1 {
                name.push(format!(" ({number})"));
            }
            PathBuf::from(name).with_added_extension(extension)
        };
        let plain = key(&numbered(1));
        let mut number = self.taken.get(&plain).copied().unwrap_or(1);
        while self.taken.contains_key(&key(&numbered(number))) {
            number += 1;
        }
        self.taken.insert(key(&numbered(number)), 1);
        self.taken.insert(plain, number);
        numbered(number)
    }
}

/// For each input, its output's path without an extension. That is its own path without
/// the extension, unless two files differ in nothing else.
pub fn bases(inputs: &[Input]) -> Vec<PathBuf> {
    let stem = |input: &Input| input.relative.with_extension("");
    let is_ours = |input: &Input| matches!(input.kind, Kind::Ours(_));
    let folders: HashSet<_> = inputs.iter().flat_map(|input| input.relative.ancestors().skip(1)).map(key).collect();
    let mut users = HashMap::<_, usize>::new();
    inputs.iter().filter(|input| is_ours(input)).for_each(|input| *users.entry(key(&stem(input))).or_default() += 1);

    let mut names = Names::default();
    let mut base = |input: &Input| {
        let stem = stem(input);
        let others = users.get(&key(&stem)).map_or(0, |count| count - usize::from(is_ours(input)));
        let is_usable = others == 0 && !folders.contains(&key(&stem)) && stem.file_name().is_some();
        names.claim(if is_usable { stem } else { input.relative.clone() }, "")
    };
    inputs.iter().map(&mut base).collect()
}

/// A relative path for a name from inside a file, without extensions.
pub fn inside(name: &str) -> PathBuf {
    let path: PathBuf =
        name.split(['/', '\\']).filter(|part| !part.trim_matches(['.', ' ']).is_empty()).map(safe_part).collect();
    if path.as_os_str().is_empty() { "unnamed".into() } else { path }
}

fn safe_part(part: &str) -> String {
    // A leading dot would hide the file, and a leading dash would make it an option.
    let part = part.trim_matches(['.', ' ']);
    let stem = part.rsplit_once('.').filter(|(_, extension)| extension.len() <= 4).map_or(part, |(stem, _)| stem);
    let is_forbidden = |character| terminal::is_unsafe(character) || ":*?\"<>|".contains(character);
    let mut safe =
        stem[..stem.floor_char_boundary(LONGEST_PART)].trim_end_matches(['.', ' ']).replace(is_forbidden, "_");
    if safe.starts_with('-') {
        safe.replace_range(..1, "_");
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_from_an_archive_stay_inside() {
        for (name, path) in [
            ("../../etc/passwd", "etc/passwd"),
            ("/root/.profile", "root/profile"),
            ("C:\\GAME\\..\\A.AUD", "C_/GAME/A"),
            ("-rf\u{1b}[2J.wav", "_rf_[2J"),
            ("...", "unnamed"),
            ("car.bnk/3", "car/3"),
        ] {
            assert_eq!(inside(name), Path::new(path));
        }
    }

    #[test]
    fn namesakes_are_numbered_whatever_their_case() {
        let mut names = Names::default();
        let claimed = ["a", "A", "a (2)", "a"].map(|stem| names.claim(stem.into(), "wav"));
        assert_eq!(claimed, ["a.wav", "A (2).wav", "a (2) (2).wav", "a (3).wav"].map(PathBuf::from));
    }
}
