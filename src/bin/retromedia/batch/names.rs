// SPDX-License-Identifier: MPL-2.0

//! Output names. They stay inside the output folder, and differ even where case is ignored.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use crate::inputs::Input;
use crate::terminal;

/// Leaves room for a number and an extension within the usual 255 bytes.
const LONGEST_PART: usize = 120;
const UNNAMED: &str = "unnamed";

/// A hash of a path in lower case, which keeps a whole game's names in little memory.
/// Two paths with one hash would only cost a needless number.
type Key = u64;

fn key(path: &Path) -> Key {
    let mut hasher = DefaultHasher::new();
    match path.to_str() {
        Some(text) => text.to_lowercase().hash(&mut hasher),
        None => path.as_os_str().to_ascii_lowercase().hash(&mut hasher),
    }
    hasher.finish()
}

#[derive(Default)]
pub struct Names {
    taken: HashSet<Key>,
    /// The last number that the namesakes of a path have got.
    numbers: HashMap<Key, usize>,
}

impl Names {
    /// `stem` with `extension`, and with a number if that is taken.
    pub fn claim(&mut self, stem: &Path, extension: &str) -> PathBuf {
        let plain = stem.with_added_extension(extension);
        if self.taken.insert(key(&plain)) {
            return plain;
        }
        let number = self.numbers.entry(key(&plain)).or_insert(1);
        loop {
            *number += 1;
            let mut name = stem.as_os_str().to_owned();
            name.push(format!(" ({number})"));
            let numbered = PathBuf::from(name).with_added_extension(extension);
            if self.taken.insert(key(&numbered)) {
                return numbered;
            }
        }
    }

    /// The same for a path that has its extension.
    pub fn claim_whole(&mut self, path: &Path) -> PathBuf {
        self.claim(&path.with_extension(""), &path.extension().unwrap_or_default().to_string_lossy())
    }
}

/// Whether an input has a say in the names of those that differ from it only in their extensions.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    HasOutput,
    /// It has an output, but the others are named as if it had none.
    Yields,
    Unlikely,
}

/// Gives each input its output's path without an extension. That is its own path without
/// the extension, unless two of our files differ in nothing else.
pub struct Bases {
    folders: HashSet<Key>,
    /// For each stem that several inputs have, how many of those are ours.
    shared_stems: HashMap<Key, usize>,
    names: Names,
    /// Of the inputs that share a stem.
    standings: HashMap<PathBuf, Standing>,
}

impl Bases {
    pub fn new(inputs: &[Input], standing_of: fn(&Input) -> Standing) -> Self {
        let (mut folders, mut stems, mut shared_stems) = (HashSet::new(), HashSet::new(), HashMap::new());
        for input in inputs {
            folders.extend(input.relative().ancestors().skip(1).map(key));
            if !stems.insert(key(&stem(input))) {
                shared_stems.insert(key(&stem(input)), 0);
            }
        }
        let mut standings = HashMap::new();
        for input in inputs {
            if let Some(count) = shared_stems.get_mut(&key(&stem(input))) {
                let standing = standing_of(input);
                *count += usize::from(standing == Standing::HasOutput);
                standings.insert(input.path.clone(), standing);
            }
        }
        Self { folders, shared_stems, names: Names::default(), standings }
    }

    /// To be asked for each input in turn.
    pub fn next(&mut self, input: &Input) -> PathBuf {
        let (stem, standing) = (stem(input), self.standings.get(&input.path).copied());
        let is_ours = standing == Some(Standing::HasOutput);
        let is_contested = self.shared_stems.get(&key(&stem)).is_some_and(|&ours| ours > usize::from(is_ours));
        let is_usable = !is_contested && !self.folders.contains(&key(&stem)) && stem.file_name().is_some();
        let base = self.names.claim(if is_usable { &stem } else { input.relative() }, "");
        // Its extension says more than a number.
        if is_usable && base != stem && standing == Some(Standing::Yields) {
            return self.names.claim(input.relative(), "");
        }
        base
    }
}

fn stem(input: &Input) -> PathBuf {
    input.relative().with_extension("")
}

/// A file name for words such as `Mr. Big`.
pub fn title(words: &str) -> PathBuf {
    let name = safe_name(words.replace(['/', '\\'], "_").trim_matches(['.', ' ']));
    if name.is_empty() { UNNAMED.into() } else { name.into() }
}

/// Knows which members of a file, and which of their folders, differ only in their extensions.
#[derive(Default)]
pub struct Namesakes {
    /// By the path up to a stem: the one whole name with that stem, or `None` if there are several.
    names: HashMap<Key, Option<Key>>,
}

impl Namesakes {
    pub fn add(&mut self, name: &str) {
        let mut folder = PathBuf::new();
        for part in parts(name) {
            let whole = Some(key(part.as_ref()));
            let known = self.names.entry(key(&folder.join(split_extension(part).0))).or_insert(whole);
            if *known != whole {
                *known = None;
            }
            folder.push(part);
        }
    }

    /// A relative path for a name from inside a file, with only the extensions that tell namesakes apart.
    pub fn inside(&self, name: &str) -> PathBuf {
        let (mut folder, mut path) = (PathBuf::new(), PathBuf::new());
        for part in parts(name) {
            let (stem, extension) = split_extension(part);
            let has_namesake = self.names.get(&key(&folder.join(stem))) == Some(&None);
            path.push(safe_file_name((stem, extension.filter(|_| has_namesake))));
            folder.push(part);
        }
        if path.as_os_str().is_empty() { UNNAMED.into() } else { path }
    }
}

/// A relative path for a name from inside a file, with all its extensions.
pub fn whole_path(name: &str) -> PathBuf {
    let path: PathBuf = parts(name).map(|part| safe_file_name(split_extension(part))).collect();
    if path.as_os_str().is_empty() { UNNAMED.into() } else { path }
}

fn safe_file_name((stem, extension): (&str, Option<&str>)) -> String {
    extension.map_or_else(|| safe_name(stem), |extension| format!("{}.{}", safe_name(stem), safe_name(extension)))
}

fn parts(name: &str) -> impl Iterator<Item = &str> {
    // A leading dot would hide the file.
    name.split(['/', '\\']).map(|part| part.trim_matches(['.', ' '])).filter(|part| !part.is_empty())
}

fn split_extension(part: &str) -> (&str, Option<&str>) {
    match part.rsplit_once('.') {
        Some((stem, extension)) if extension.len() <= 4 => (stem, Some(extension)),
        _ => (part, None),
    }
}

fn safe_name(stem: &str) -> String {
    let is_forbidden = |character| terminal::is_unsafe(character) || ":*?\"<>|".contains(character);
    let mut safe =
        stem[..stem.floor_char_boundary(LONGEST_PART)].trim_end_matches(['.', ' ']).replace(is_forbidden, "_");
    // It would pass for an option.
    if safe.starts_with('-') {
        safe.replace_range(..1, "_");
    }
    if cfg!(windows) && is_windows_device(&safe) {
        safe.insert(0, '_');
    }
    safe
}

/// Windows takes these for devices in every folder, and with any extension.
fn is_windows_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_ascii_uppercase();
    let is_digit = |rest: &str| rest.chars().count() == 1 && "0123456789¹²³".contains(rest);
    ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&&stem[..])
        || ["COM", "LPT"].iter().any(|port| stem.strip_prefix(port).is_some_and(is_digit))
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
            assert_eq!(Namesakes::default().inside(name), Path::new(path));
        }
    }

    #[test]
    fn only_windows_renames_its_devices() {
        assert!(
            ["aux", "NUL.1", "Com1", "lpt9 .x", "conin$", "CONOUT$.wav", "COM¹", "LPT³"]
                .into_iter()
                .all(is_windows_device)
        );
        assert!(!["auxiliary", "COMA", "COM10", ""].into_iter().any(is_windows_device));
        assert_eq!(Namesakes::default().inside("AUX.AUD"), Path::new(if cfg!(windows) { "_AUX" } else { "AUX" }));
    }

    #[test]
    fn namesakes_are_numbered_whatever_their_case() {
        let mut names = Names::default();
        let claimed = ["a", "A", "a (2)", "a"].map(|stem| names.claim(stem.as_ref(), "wav"));
        assert_eq!(claimed, ["a.wav", "A (2).wav", "a (2) (2).wav", "a (3).wav"].map(PathBuf::from));
    }
}
