// SPDX-License-Identifier: MPL-2.0

//! The names of sounds and videos, and where to look up those that their file does not store.

use std::collections::HashMap;
use std::num::NonZeroU32;
use std::path::PathBuf;

use once_cell::sync::OnceCell;

#[derive(Debug, Clone, Default)]
pub struct Name {
    /// The path inside the file. Without one, a sound goes by its number.
    pub real: Option<String>,
    /// The same from the file alone, where that is a hash or nothing. `entry` accepts both.
    pub stored: Option<String>,
    /// It is not a path, but words that may hold a slash or a dot.
    pub is_title: bool,
    /// Its archive [was searched](super::Format::was_searched), and `stored` is what that gave.
    pub was_numbered: bool,
    /// Its number on a disc or in its file, where its place on the timeline does not tell that.
    pub track: Option<NonZeroU32>,
}

impl Name {
    pub fn new(name: Option<String>) -> Self {
        Self { real: name.clone(), stored: name, ..Self::default() }
    }

    pub fn is_looked_up(&self) -> bool {
        self.real != self.stored
    }

    /// The path of this one within `outer`. `number` stands in if it has no name.
    pub fn within(&self, outer: &str, number: Option<usize>) -> Self {
        let join = |inner: &Option<String>| match (inner, number) {
            (Some(inner), _) => format!("{outer}/{inner}"),
            (None, Some(number)) => format!("{outer}/{number}"),
            (None, None) => outer.to_owned(),
        };
        Self { real: Some(join(&self.real)), stored: Some(join(&self.stored)), is_title: false, ..*self }
    }
}

/// Upper-case letters, digits, `_` and `-`, filled up with zeros.
pub type Word = [u8; 16];

/// Where to look for the names behind hashes. What is found there is kept for all files that share this.
#[derive(Default)]
pub struct NameSources {
    /// Databases, lists and folders.
    pub locations: Vec<PathBuf>,
    /// The words of the files beside an archive are not wanted.
    pub replaces_own_folder: bool,
    pub listed: OnceCell<HashMap<u32, String>>,
    pub words: OnceCell<Vec<Word>>,
}

impl std::fmt::Debug for NameSources {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.locations.fmt(formatter)
    }
}
