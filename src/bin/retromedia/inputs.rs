// SPDX-License-Identifier: MPL-2.0

//! Finds the files that the command was given, and opens them.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use gstretromedia::error::Error;
use gstretromedia::formats::detect::files::{self, Kind};
use gstretromedia::media::{Options, Property, Reader};
use gstretromedia::playback::Player;
use gstretromedia::source::Source;
use walkdir::{DirEntry, WalkDir};

use crate::terminal;

pub struct Input {
    pub path: PathBuf,
    /// How many of the path's last parts an output's path repeats.
    kept_parts: usize,
    /// The user named this very file.
    pub is_named: bool,
}

pub struct Opened {
    pub reader: &'static Reader,
    pub source: Source,
    pub player: Player,
}

/// A common format that other software is for.
#[derive(Debug, thiserror::Error)]
#[error("It is {0}, not one of the game formats")]
struct Foreign(&'static str);

/// Whether opening failed only because the file has nothing for us.
pub fn is_other_file(error: &anyhow::Error) -> bool {
    error.is::<Foreign>() || matches!(error.downcast_ref(), Some(Error::Empty(_)))
}

impl Input {
    pub fn named(path: &Path) -> Result<Self> {
        if !path.metadata()?.is_file() {
            bail!("Not a regular file");
        }
        Ok(Self { path: path.into(), kept_parts: 1, is_named: true })
    }

    /// The path below the folder that was named, or just the file's name.
    pub fn relative(&self) -> &Path {
        let folder = self.path.ancestors().nth(self.kept_parts).unwrap_or(Path::new(""));
        self.path.strip_prefix(folder).unwrap_or(&self.path)
    }

    pub fn classify(&self) -> Result<(Kind, Source)> {
        let source = Source::from_file(&self.path, terminal::INTERRUPT.clone())?;
        let kind = files::classify(&source, &self.path.file_name().unwrap_or_default().to_string_lossy())?;
        Ok((kind, source))
    }

    pub fn open(&self, options: &Options) -> Result<Opened> {
        let (kind, source) = self.classify()?;
        let reader = match kind {
            Kind::Ours(reader) | Kind::Unknown(reader) => reader,
            Kind::Foreign(format) => bail!(Foreign(format)),
        };
        let mut options = Options { path: Some(self.path.clone()), ..options.clone() };
        if !reader.properties.contains(&Property::Entry)
            && let Some(entry) = options.entry.take()
            && entry != "1"
        {
            bail!(Error::NotFound(format!("There is no entry \"{entry}\". The file has only entry 1")));
        }
        Ok(Opened { reader, player: Player::open(reader, &source, &options)?, source })
    }
}

/// The files in `paths`, in a stable order, leaving out the folder `skipped`.
pub fn find<'a>(paths: &'a [PathBuf], skipped: Option<&Path>) -> impl Iterator<Item = Result<Input>> + use<'a> {
    let skipped = skipped.and_then(|folder| folder.canonicalize().ok());
    paths.iter().flat_map(move |root| -> Box<dyn Iterator<Item = Result<Input>>> {
        if root.is_dir() {
            // Several folders keep their names, so that their files stay apart.
            Box::new(walk(root, paths.len() > 1 && root.file_name().is_some(), skipped.clone()))
        } else {
            Box::new(std::iter::once(Input::named(root).with_context(|| root.display().to_string())))
        }
    })
}

fn walk(root: &Path, keeps_own_name: bool, skipped: Option<PathBuf>) -> impl Iterator<Item = Result<Input>> + use<> {
    let is_skipped = move |entry: &DirEntry| {
        entry.depth() > 0
            && entry.file_type().is_dir()
            && skipped.is_some()
            && entry.path().canonicalize().ok() == skipped
    };
    // The paths in one folder sort as their names do, and are quicker to compare whole.
    let sorted = WalkDir::new(root).sort_by(|one, other| one.path().as_os_str().cmp(other.path().as_os_str()));
    sorted.into_iter().filter_entry(move |entry| !is_skipped(entry)).filter_map(move |entry| match entry {
        Ok(entry) if is_file(&entry) => {
            let kept_parts = entry.depth() + usize::from(keeps_own_name);
            Some(Ok(Input { path: entry.into_path(), kept_parts, is_named: false }))
        }
        Ok(_) => None,
        Err(error) => Some(Err(anyhow!("{error}"))),
    })
}

fn is_file(entry: &DirEntry) -> bool {
    entry.file_type().is_file() || (entry.path_is_symlink() && entry.path().is_file())
}
