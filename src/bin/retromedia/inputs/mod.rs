// SPDX-License-Identifier: MPL-2.0

//! Finds the files that the command was given, and opens them.

mod parts;

use std::borrow::Cow;
use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};
use retromedia_core::error::Error;
use retromedia_core::formats::detect::files::{self, Kind};
use retromedia_core::formats::detect::kinds;
use retromedia_core::formats::westwood::mix;
use retromedia_core::media::{NameSources, Options, Property, Reader};
use retromedia_core::playback::Player;
use retromedia_core::source::{Neighbours, Source, by_name};
use walkdir::{DirEntry, WalkDir};

use crate::left;
use crate::signals;

pub struct Input {
    pub path: PathBuf,
    /// How many of the path's last parts an output's path repeats.
    kept_parts: usize,
    /// The user named this very file.
    pub is_named: bool,
    /// It plays as a part of another input, as an image does through its sheet, or is a lesser version of one.
    pub is_part: bool,
    /// The name of the folder that was named, or else of its own.
    pub game: Arc<str>,
    /// From 1, among the inputs of its folder that have its extension.
    pub number: usize,
    names: Arc<NameSources>,
    /// The paths of all the inputs.
    all: Arc<[PathBuf]>,
}

pub struct Opened {
    pub reader: &'static Reader,
    pub source: Source,
    pub player: Player,
}

impl Input {
    pub fn named(path: &Path, names: &Arc<NameSources>) -> Result<Self> {
        if !path.metadata()?.is_file() {
            bail!("Not a regular file");
        }
        Ok(Self {
            path: path.into(),
            kept_parts: 1,
            is_named: true,
            is_part: false,
            game: folder_name(path.parent().unwrap_or(path)),
            number: 1,
            names: names.clone(),
            all: Arc::default(),
        })
    }

    /// Without opening it.
    pub fn size(&self) -> u64 {
        self.path.metadata().map_or(0, |metadata| metadata.len())
    }

    /// The path below the folder that was named, or just the file's name.
    pub fn relative(&self) -> &Path {
        let folder = self.path.ancestors().nth(self.kept_parts).unwrap_or(Path::new(""));
        self.path.strip_prefix(folder).unwrap_or(&self.path)
    }

    pub fn file_name(&self) -> Cow<'_, str> {
        self.path.file_name().unwrap_or_default().to_string_lossy()
    }

    pub fn classify(&self) -> Result<(Kind, Source)> {
        let source = Source::from_file(&self.path, signals::STOP.clone())?;
        let kind = files::classify(&source, &self.file_name(), &Neighbours::on_disk(&source, &self.path))?;
        Ok((kind, source))
    }

    pub fn open(&self, options: &Options) -> Result<Opened> {
        let (kind, source) = self.classify()?;
        let error = match kind {
            Kind::Ours(reader) | Kind::Unknown(reader) => {
                match Player::open(reader, &source, &self.options_for(reader, options)?) {
                    Ok(player) => return Ok(Opened { reader, source, player }),
                    Err(error @ Error::Empty(_)) if matches!(kind, Kind::Unknown(_)) => error.into(),
                    Err(error) => return Err(error.into()),
                }
            }
            Kind::Foreign(name) => anyhow!("It is {name}"),
        };
        let foreign = kinds::identify(&source, &self.file_name())?;
        Err(foreign.map_or(error, |kind| anyhow!(left::foreign_reason(kind))))
    }

    /// `options` as they apply to this file.
    pub fn options_for(&self, reader: &Reader, options: &Options) -> Result<Options> {
        let mut options = Options {
            path: Some(self.path.clone()),
            inputs: self.all.clone(),
            names: self.names.clone(),
            ..options.clone()
        };
        if !reader.properties.contains(&Property::Entry)
            && let Some(entry) = options.entry.take()
        {
            check_sole_entry(&entry)?;
        }
        Ok(options)
    }
}

/// For a file that has no entries to choose among.
pub fn check_sole_entry(entry: &str) -> Result<()> {
    if entry != "1" {
        bail!(Error::NotFound(format!("There is no entry \"{entry}\". The file has only entry 1")));
    }
    Ok(())
}

/// Whether `path` is XCC's database or a list, and so of no use as an input.
pub fn holds_only_names(path: &Path) -> bool {
    match Input::named(path, &Arc::default()).and_then(|input| input.classify()) {
        Ok((Kind::Unknown(_), source)) => mix::is_database_or_list(&source).unwrap_or(false),
        _ => false,
    }
}

/// A path that could not be looked at.
pub struct Unreadable {
    pub path: PathBuf,
    pub error: anyhow::Error,
}

/// The files that were found, in a stable order, and what could not be looked at.
#[derive(Default)]
pub struct Found {
    pub inputs: Vec<Input>,
    pub failures: Vec<Unreadable>,
}

/// Looks through `paths`, leaving out the folder `skipped`. `names` are databases, lists and folders for all of them.
pub fn find(paths: &[PathBuf], skipped: Option<&Path>, names: &[PathBuf]) -> Result<Found> {
    for path in names {
        path.metadata().with_context(|| format!("Could not read the names in {}", path.display()))?;
    }
    let skipped = skipped.and_then(|folder| folder.canonicalize().ok());
    let of_named_files = Arc::new(NameSources { locations: names.to_vec(), ..NameSources::default() });
    let mut found = Found::default();
    for root in paths {
        if !root.is_dir() {
            found.add(Input::named(root, &of_named_files).map_err(|error| Unreadable { path: root.clone(), error }));
            continue;
        }
        // A folder is one game, whose words name the members of all its archives.
        let locations = names.iter().chain([root]).cloned().collect();
        let of_game = Arc::new(NameSources { locations, replaces_own_folder: true, ..NameSources::default() });
        // Several folders keep their names, so that their files stay apart.
        let keeps_own_name = paths.len() > 1 && root.file_name().is_some();
        let game = folder_name(root);
        for entry in walk(root, skipped.as_deref()) {
            signals::STOP.check()?;
            found.add(entry.map_err(|error| unreadable(root, error)).map(|entry| Input {
                kept_parts: entry.depth() + usize::from(keeps_own_name),
                path: entry.into_path(),
                is_named: false,
                is_part: false,
                game: game.clone(),
                number: 1,
                names: of_game.clone(),
                all: Arc::default(),
            }));
        }
    }
    parts::mark(&mut found.inputs);
    let all: Arc<[_]> = found.inputs.iter().map(|input| input.path.clone()).collect();
    let mut counts = HashMap::new();
    for (input, path) in found.inputs.iter_mut().zip(all.iter()) {
        let count = counts.entry((path.parent(), path.extension().map(OsStr::to_ascii_lowercase))).or_insert(0);
        *count += 1;
        (input.number, input.all) = (*count, all.clone());
    }
    Ok(found)
}

impl Found {
    /// Takes out the files that play as a part of another.
    pub fn take_parts(&mut self) -> Vec<Input> {
        self.inputs.extract_if(.., |input| input.is_part).collect()
    }

    fn add(&mut self, input: Result<Input, Unreadable>) {
        match input {
            Ok(input) => self.inputs.push(input),
            Err(error) => self.failures.push(error),
        }
    }
}

fn folder_name(folder: &Path) -> Arc<str> {
    let name_of = |path: &Path| path.file_name().map(|name| name.to_string_lossy().into());
    name_of(folder).or_else(|| name_of(&folder.join(".").canonicalize().ok()?)).unwrap_or_default()
}

fn unreadable(root: &Path, error: walkdir::Error) -> Unreadable {
    let path = error.path().unwrap_or(root).to_owned();
    Unreadable { path, error: error.io_error().map_or_else(|| anyhow!("{error}"), |cause| anyhow!("{cause}")) }
}

fn walk(root: &Path, skipped: Option<&Path>) -> impl Iterator<Item = walkdir::Result<DirEntry>> {
    let is_skipped = move |entry: &DirEntry| {
        entry.depth() > 0
            && entry.file_type().is_dir()
            && skipped.is_some()
            && entry.path().canonicalize().ok().as_deref() == skipped
    };
    let sorted = WalkDir::new(root).sort_by(|one, other| by_name(one.path(), other.path()));
    sorted
        .into_iter()
        .filter_entry(move |entry| !is_skipped(entry))
        .filter(|entry| entry.as_ref().map_or(true, is_file))
}

fn is_file(entry: &DirEntry) -> bool {
    entry.file_type().is_file() || (entry.path_is_symlink() && entry.path().is_file())
}
