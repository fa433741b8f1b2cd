// SPDX-License-Identifier: MPL-2.0

//! The paths of one input's outputs, without their extensions.

use std::path::{Path, PathBuf};

use retromedia_core::media::Name;
use retromedia_core::playback::Chapter;

use crate::batch::names::{self, Names, Namesakes};

#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    /// Hashes and numbers, where the file itself has no better.
    Stored,
    /// As [`Naming::Real`], but for the numbers in an archive that was searched.
    OnDisc,
    Real,
    /// Real names, with the extensions that tell them apart.
    Distinct,
}

pub struct Stems<'a> {
    /// The output of a file that has only one, and else their folder.
    base: &'a Path,
    naming: Naming,
    namesakes: Namesakes,
    taken: Names,
}

impl<'a> Stems<'a> {
    /// `members` are all that could be written, chosen or not.
    pub fn new<'n>(base: &'a Path, naming: Naming, members: impl Iterator<Item = &'n Name>) -> Self {
        let mut namesakes = Namesakes::default();
        if naming == Naming::Distinct {
            for path in members.filter(|name| !name.is_title).filter_map(|name| name.real.as_ref()) {
                namesakes.add(path);
            }
        }
        Self { base, naming, namesakes, taken: Names::default() }
    }

    /// `None` if it goes by its number.
    pub fn spelling<'n>(&self, name: &'n Name) -> Option<&'n str> {
        if self.is_stored(name) { name.stored.as_deref() } else { name.real.as_deref() }
    }

    /// Whether it has a real name that the output does not get.
    pub fn hides(&self, name: &Name) -> bool {
        self.is_stored(name) && name.is_looked_up()
    }

    fn is_stored(&self, name: &Name) -> bool {
        self.naming == Naming::Stored || (self.naming == Naming::OnDisc && name.was_numbered)
    }

    /// For a member, or without a name for the input itself.
    pub fn of_member(&mut self, name: &Name, extension: &str) -> PathBuf {
        match self.spelling(name) {
            Some(path) => self.distinct(self.base.join(self.namesakes.inside(path)), extension),
            None => self.distinct(self.base.to_owned(), extension),
        }
    }

    /// For one of `count` sounds.
    pub fn of_chapter(&mut self, chapter: &Chapter, count: usize, extension: &str) -> PathBuf {
        let name = &chapter.sound.name;
        let relative = match self.spelling(name) {
            Some(title) if name.is_title => names::title(title),
            Some(path) if path != chapter.number.to_string() => self.namesakes.inside(path),
            _ => format!("{:0width$}", chapter.number, width = count.to_string().len()).into(),
        };
        self.distinct(self.base.join(relative), extension)
    }

    /// Numbers true namesakes here already, so that none changes its name when the other is not chosen.
    fn distinct(&mut self, mut stem: PathBuf, extension: &str) -> PathBuf {
        if self.naming != Naming::Distinct {
            return stem;
        }
        if stem.extension().is_some_and(|kept| kept.eq_ignore_ascii_case(extension)) {
            stem.set_extension("");
        }
        self.taken.claim(&stem, extension).with_extension("")
    }
}
