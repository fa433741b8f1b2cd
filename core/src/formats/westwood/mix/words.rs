// SPDX-License-Identifier: MPL-2.0

//! The words in a game's programs and INI files, from which it builds the names of its sounds.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::{MIX, lists, read_index};
use crate::error::{Error, Result};
use crate::limits;
use crate::media::{Claim, Probe, Word, text};
use crate::source::{Source, by_name};

/// Red Alert 2's program has 5 MB.
const MOST_BYTES_OF_A_FILE: u64 = 32 << 20;
const MOST_BYTES: u64 = 96 << 20;
const MOST_WORDS: usize = 1 << 20;
/// How many files and members are looked at.
const MOST_LOOKS: usize = 1 << 17;
const TEXT_SAMPLE: usize = 512;

/// Within its bounds it takes what it can. A file that cannot be read has no words.
#[derive(Default)]
pub struct Harvest {
    words: HashSet<Word>,
    bytes_read: u64,
    looks: usize,
}

impl Harvest {
    pub fn into_words(self) -> Vec<Word> {
        self.words.into_iter().collect()
    }

    fn is_full(&self) -> bool {
        self.bytes_read >= MOST_BYTES || self.words.len() >= MOST_WORDS || self.looks >= MOST_LOOKS
    }

    fn add_bytes(&mut self, bytes: &[u8]) {
        let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
        for letters in bytes.split(|byte| !is_letter(byte)) {
            let mut word = Word::default();
            if (1..=word.len()).contains(&letters.len()) && self.words.len() < MOST_WORDS {
                word[..letters.len()].copy_from_slice(letters);
                word.make_ascii_uppercase();
                self.words.insert(word);
            }
        }
    }

    /// Takes the words of a program, or of a file whose opening `is_wanted`.
    fn add_if(&mut self, source: &Source, is_wanted: impl Fn(&[u8]) -> bool) -> Result<()> {
        if self.is_full() {
            return Ok(());
        }
        self.looks += 1;
        let opening = source.read(0, TEXT_SAMPLE)?;
        if opening.starts_with(b"MZ") || is_wanted(&opening) {
            let bytes = source.read(0, MOST_BYTES_OF_A_FILE.min(MOST_BYTES - self.bytes_read) as usize)?;
            self.bytes_read += bytes.len() as u64;
            self.add_bytes(&bytes);
        }
        Ok(())
    }

    pub fn add_member(&mut self, member: &Source) -> Result<()> {
        self.add_if(member, |opening| opening.iter().all(|byte| *byte >= b' ' || b"\t\n\r\x1A".contains(byte)))
    }

    pub fn add_file(&mut self, name: &str, file: &Source) -> Result<()> {
        self.add_if(file, |_| text::has_extension(name, "ini"))
    }

    /// The files in `folder` itself.
    pub fn add_own_folder(&mut self, folder: &Path, archive: &Source) -> Result<()> {
        // A sorted `WalkDir` would list each folder within, whatever its greatest depth.
        let entries = folder.read_dir().into_iter().flatten().take(MOST_LOOKS).flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
        paths.sort_by(|one, other| by_name(one, other));
        self.add_files(paths, archive, Self::add_file)
    }

    /// What the user has named: all that a list has, or a game's whole folder with the members of its archives.
    pub fn add_location(&mut self, path: &Path, archive: &Source) -> Result<()> {
        if path.is_dir() {
            let entries = WalkDir::new(path).sort_by(|one, other| by_name(one.path(), other.path()));
            let paths = entries.into_iter().take(MOST_LOOKS).flatten().map(DirEntry::into_path);
            return self.add_files(paths, archive, |harvest, name, file| {
                harvest.add_file(name, file)?;
                harvest.add_archive(file, 1)
            });
        }
        let bytes = lists::read(path, archive)?;
        if bytes.starts_with(b"MZ") {
            self.add_bytes(&bytes);
        } else if lists::database(&bytes).is_none() {
            self.add_bytes(text::typed_lines(&bytes).join(" ").as_bytes());
        }
        Ok(())
    }

    fn add_files(
        &mut self,
        paths: impl IntoIterator<Item = PathBuf>,
        archive: &Source,
        add: fn(&mut Self, &str, &Source) -> Result<()>,
    ) -> Result<()> {
        for path in paths {
            if self.is_full() {
                break;
            }
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let added = archive.open_other(&path).and_then(|file| add(self, &name, &file));
            if let Err(error @ (Error::Interrupted | Error::OverLimit { .. })) = added {
                return Err(error);
            }
        }
        Ok(())
    }

    /// The members of a MIX at any depth; nothing for another file.
    fn add_archive(&mut self, source: &Source, depth: u64) -> Result<()> {
        if self.is_full()
            || depth > limits::NESTING.most
            || Probe::of_source(source, |probe| MIX.claim(probe))? < Claim::Likely
        {
            return Ok(());
        }
        let index = read_index(source)?;
        for entry in &index.entries {
            let member = source.window(index.body + entry.offset, entry.size);
            self.add_member(&member)?;
            self.add_archive(&member, depth + 1)?;
        }
        Ok(())
    }
}
