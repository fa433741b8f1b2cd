// SPDX-License-Identifier: MPL-2.0

//! `--entry`: which of an input's sounds and videos are wanted.

use std::collections::HashSet;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;
use retromedia_core::error::Error;
use retromedia_core::formats::detect;
use retromedia_core::formats::detect::files::Kind;
use retromedia_core::media::{Media, Options, Property};
use retromedia_core::playback::entry::{self, Choice};
use wildmatch::WildMatch;

use crate::inputs::{self, Input};

/// Each [`Choice::Sounds`] has one sound.
pub type Chosen = HashSet<Choice>;

pub struct Entries<'a> {
    entries: &'a [String],
    /// In any input.
    was_found: Vec<AtomicBool>,
}

pub fn is_pattern(entry: &str) -> bool {
    entry.contains(['*', '?'])
}

/// As a name does, a pattern fits a whole path or its end. It is held against paths as [`entry::spell`] gives them.
pub fn pattern(entry: &str) -> WildMatch {
    WildMatch::new(&format!("*{}", entry::spell(entry)))
}

impl<'a> Entries<'a> {
    pub fn new(entries: &'a [String]) -> Self {
        Self { entries, was_found: entries.iter().map(|_| AtomicBool::default()).collect() }
    }

    /// The entry that an input can be narrowed to as it is opened.
    pub fn lone(&self) -> Option<&'a String> {
        self.entries.first().filter(|entry| self.entries.len() == 1 && !is_pattern(entry))
    }

    /// Of several, if some other was found.
    pub fn never_found(&self) -> Vec<&'a String> {
        let lost = self.entries.iter().zip(&self.was_found).filter(|(_, was_found)| !was_found.load(Relaxed));
        let lost: Vec<_> = lost.map(|(entry, _)| entry).collect();
        if lost.len() < self.entries.len() { lost } else { Vec::new() }
    }

    /// All that `find` gives for the entries.
    pub fn find_each<T>(&self, find: impl Fn(&str) -> Vec<T>) -> Vec<T> {
        let mut all = Vec::new();
        for (entry, was_found) in self.entries.iter().zip(&self.was_found) {
            let found = find(entry);
            was_found.fetch_or(!found.is_empty(), Relaxed);
            all.extend(found);
        }
        all
    }

    /// `None` for all of the file. It fails if the file has none of the entries.
    pub fn choose(&self, input: &Input) -> Result<Option<Chosen>> {
        let (mut chosen, mut is_whole, mut first_miss) = (Chosen::new(), self.entries.is_empty(), None);
        for (entry, was_found) in self.entries.iter().zip(&self.was_found) {
            match choose(input, entry) {
                Ok(Some(choices)) => chosen.extend(choices),
                Ok(None) => is_whole = true,
                Err(miss) if matches!(miss.downcast_ref(), Some(Error::NotFound(_))) => {
                    first_miss.get_or_insert(miss);
                    continue;
                }
                Err(error) => return Err(error),
            }
            was_found.store(true, Relaxed);
        }
        match first_miss {
            _ if is_whole => Ok(None),
            Some(miss) if chosen.is_empty() => Err(miss),
            _ => Ok(Some(chosen)),
        }
    }
}

/// `None` for all of the file.
fn choose(input: &Input, entry: &str) -> Result<Option<Vec<Choice>>> {
    let Some(media) = open(input, entry)? else {
        let fits = is_pattern(entry) && pattern(entry).matches("/1");
        return if fits { Ok(None) } else { inputs::check_sole_entry(entry).map(|()| None) };
    };
    let choices = match entry::choose(&media, entry) {
        Some(Choice::Sounds(indices)) => indices.map(|index| Choice::Sounds(index..index + 1)).collect(),
        Some(choice) => vec![choice],
        None if is_pattern(entry) => {
            let pattern = pattern(entry);
            entry::choose_all(&media, |path| pattern.matches(path))
        }
        None => Vec::new(),
    };
    if choices.is_empty() { Err(entry::not_found(&media, entry).into()) } else { Ok(Some(choices)) }
}

/// For each entry anew, since a MIX learns a member's name from it. `None` if the file has no entries to choose among.
fn open(input: &Input, entry: &str) -> Result<Option<Media>> {
    let (Kind::Ours(reader) | Kind::Unknown(reader), source) = input.classify()? else { return Ok(None) };
    if !reader.properties.contains(&Property::Entry) {
        return Ok(None);
    }
    let wanted = Options { entry: Some(entry.into()), lists_leftovers: true, ..Options::default() };
    match detect::open(reader, &source, &input.options_for(reader, &wanted)?) {
        Err(Error::Empty(_)) => Ok(None),
        media => Ok(Some(media?)),
    }
}
