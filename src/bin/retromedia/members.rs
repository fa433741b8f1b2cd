// SPDX-License-Identifier: MPL-2.0

//! An archive's members: what each is, the name that `extract` gives it, and which one the user means.

use std::path::PathBuf;

use anyhow::Result;
use retromedia_core::error::Error;
use retromedia_core::formats;
use retromedia_core::formats::detect::files::Kind;
use retromedia_core::formats::detect::{self, kinds, search};
use retromedia_core::formats::westwood::{bag, mix};
use retromedia_core::media::archive::{Holds, Listed};
use retromedia_core::media::{Name, Options, text};
use retromedia_core::playback::entry::spell;

use crate::batch::names::{self, Names};
use crate::inputs::Input;
use crate::left;

const ONLY_MEDIA: &str = "It has no directory of members; \"convert\" writes what it holds";

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct NoDirectory(pub String);

/// The input itself, with all its members.
pub fn open(input: &Input) -> Result<Listed> {
    let (kind, source) = input.classify()?;
    let mut media = match kind {
        Kind::Ours(reader) if !std::ptr::eq(reader, &formats::ARCHIVE_READER) => {
            return Err(NoDirectory(ONLY_MEDIA.into()).into());
        }
        Kind::Ours(reader) | Kind::Unknown(reader) => {
            let options = input.options_for(reader, &Options { lists_members: true, ..Options::default() })?;
            match detect::open(reader, &source, &options) {
                Err(Error::Empty(_)) => Default::default(),
                media => media?,
            }
        }
        Kind::Foreign(_) => Default::default(),
    };
    if media.members.is_empty() {
        let why = match kinds::identify(&source, &input.file_name())? {
            _ if media.has_something_to_play() => ONLY_MEDIA.into(),
            Some(kind) => left::foreign_reason(kind),
            None => "It is no archive that we know".into(),
        };
        return Err(NoDirectory(why).into());
    }
    Ok(Listed {
        name: Name::new(Some(input.file_name().into())),
        id: None,
        size: source.size().unwrap_or(0),
        format: formats::all().iter().copied().find(|format| format.name == media.metadata.format),
        file: Ok(source),
        holds: Holds::Members { members: std::mem::take(&mut media.members), data_place: None },
    })
}

pub fn is_bag(archive: &Listed) -> bool {
    archive.format.is_some_and(|format| format.name == bag::NAME)
}

/// In words, if anything is known.
pub fn kind_of(member: &Listed) -> Option<&'static str> {
    let format = member.format.filter(|format| !std::ptr::eq(*format, &search::ANY_FILE));
    format.map(|format| format.name).or_else(|| Some(foreign_kind(member)?.noun()))
}

fn foreign_kind(member: &Listed) -> Option<&'static kinds::Foreign> {
    kinds::identify(member.file.as_ref().ok()?, member.name.real.as_deref().unwrap_or_default()).ok()?
}

/// A member, with all that it may be called.
#[derive(Clone)]
pub struct Found<'a> {
    pub member: &'a Listed,
    /// In each directory on the way to it.
    pub places: Vec<usize>,
    /// From the outermost archive, by real names.
    pub path: String,
    /// Where `extract` writes it.
    pub output: PathBuf,
    /// As [`spell`] gives them, within its own archive.
    spellings: Vec<String>,
    /// Of an index: the name of its bag, under which `info` and `convert` have its sounds.
    bag_name: Option<String>,
}

fn has_only_hash(member: &Listed) -> bool {
    member.id.zip(member.name.real.as_ref()).is_some_and(|(id, name)| mix::ids_of(name) == [id; 2])
}

/// A hash says nothing, so that gets the extension of the content.
fn file_name_of(member: &Listed, place: usize) -> String {
    let name = member.name.real.clone().unwrap_or_else(|| format!("slot-{}", place + 1));
    let is_nameless = member.name.real.is_none() || has_only_hash(member);
    let extension = || match foreign_kind(member).map(|kind| &kind.remedy) {
        Some(kinds::Remedy::Playable(extensions)) => extensions.first(),
        _ => member.format?.extensions.first(),
    };
    is_nameless.then(extension).flatten().map_or(name.clone(), |extension| format!("{name}.{extension}"))
}

impl<'a> Found<'a> {
    pub fn root(archive: &'a Listed) -> Self {
        Self {
            member: archive,
            places: Vec::new(),
            path: String::new(),
            output: PathBuf::new(),
            spellings: Vec::new(),
            bag_name: None,
        }
    }

    pub fn members(&self) -> Vec<Self> {
        let (archive, mut taken) = (self.member, Names::default());
        let found = |(place, member): (usize, &'a Listed)| {
            let file_name = file_name_of(member, place);
            let output = taken.claim_whole(&names::whole_path(&file_name));
            let name = member.name.real.clone().unwrap_or(file_name);
            let mut spellings = vec![spell(&name), spell(&output.to_string_lossy())];
            spellings.extend(is_bag(archive).then(|| spell(&name) + ".wav"));
            let bag_name = match member.holds {
                Holds::Members { data_place: Some(data), .. } => {
                    archive.members()[data].name.real.as_deref().map(spell)
                }
                _ => None,
            };
            let path = if self.places.is_empty() { name } else { format!("{}/{name}", self.path) };
            let places = [&self.places[..], &[place]].concat();
            Self { member, places, path, output: self.output.join(output), spellings, bag_name }
        };
        archive.members().iter().enumerate().map(found).collect()
    }

    /// All inside it, depth first.
    pub fn descendants(&self) -> Vec<Self> {
        let mut all = Vec::new();
        for member in self.members() {
            let inside = member.descendants();
            all.push(member);
            all.extend(inside);
        }
        all
    }

    fn is_called(&self, name: &str) -> bool {
        // "5CF2DFDD.aud" is what `extract` calls it where its name is not found.
        let hash = name.split_once('.').map(|(stem, _)| mix::ids_of(stem)).filter(|ids| ids[0] == ids[1]);
        let has_id = |id| mix::ids_of(name).contains(&id) || hash == Some([id; 2]);
        self.spellings.contains(&spell(name)) || self.member.id.is_some_and(has_id)
    }

    /// Whether `path` ends with its name, and does not merely have its hash.
    pub fn is_spelled(&self, path: &str) -> bool {
        let name = text::file_name(path);
        self.spellings.contains(&spell(name)) || self.member.id.is_some_and(|id| mix::ids_of(name) == [id; 2])
    }

    /// The rest of `path`, if that leads into this member.
    fn way_in<'p>(&self, path: &'p str) -> Option<&'p str> {
        let is_own = |name: &str| self.is_called(name) || self.bag_name == Some(spell(name));
        let (end, _) = path.match_indices(['/', '\\']).find(|&(end, _)| is_own(&path[..end]))?;
        Some(&path[end + 1..]).filter(|_| !self.member.members().is_empty())
    }

    /// The members at exactly `path` below this archive. Real archives repeat names.
    pub fn at(&self, path: &str) -> Vec<Self> {
        let mut found = Vec::new();
        for member in self.members() {
            match member.way_in(path) {
                Some(rest) => found.extend(member.at(rest)),
                None if member.is_called(path) => found.push(member),
                None => {}
            }
        }
        found
    }

    /// As [`Found::at`], or else those whose path ends with `path`.
    pub fn called(&self, path: &str) -> Vec<Self> {
        let (exact, ending) = (self.at(path), spell(path));
        if !exact.is_empty() {
            return exact;
        }
        let mut found = self.descendants();
        found.retain(|found| found.is_called(path) || spell(&found.path).ends_with(&ending));
        found
    }

    /// The innermost archive that `path` leads into, and the rest of it.
    pub fn archive_for<'p>(&self, path: &'p str) -> (Self, &'p str) {
        let way = self.members().into_iter().find_map(|member| Some((member.way_in(path)?, member)));
        way.map_or((self.clone(), path), |(rest, inner)| inner.archive_for(rest))
    }

    /// For one that has only a hash, and was found by `asked`.
    pub fn output_as(&self, asked: &str) -> PathBuf {
        if has_only_hash(self.member) && !self.is_spelled(asked) {
            return self.output.with_file_name(names::whole_path(text::file_name(asked)));
        }
        self.output.clone()
    }
}
