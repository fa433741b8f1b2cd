// SPDX-License-Identifier: MPL-2.0

//! Finds the files that the command was given, and the element for each.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use gstretromedia::formats::detect::files::{self, Kind};
use walkdir::WalkDir;

use crate::terminal;

pub struct Input {
    pub path: PathBuf,
    /// Below the folder that was named, or just the file's name.
    pub relative: PathBuf,
    /// The user named this very file.
    pub is_named: bool,
    pub kind: Kind,
}

impl Input {
    pub fn named(path: &Path) -> Result<Self> {
        if !path.metadata()?.is_file() {
            bail!("Not a regular file");
        }
        let relative = path.file_name().unwrap_or_default().into();
        Ok(Self { path: path.into(), relative, is_named: true, kind: files::classify(path)? })
    }

    pub fn element(&self) -> Result<&'static str> {
        match self.kind {
            Kind::Ours(element) | Kind::Unknown(element) => Ok(element),
            Kind::Foreign(format) => bail!("It is {format}, not one of the game formats"),
        }
    }
}

/// The files in `paths`, in a stable order, leaving out the folder `skipped`.
pub fn find(paths: &[PathBuf], skipped: Option<&Path>) -> Vec<Result<Input>> {
    let skipped = skipped.and_then(|folder| folder.canonicalize().ok());
    let is_skipped = |entry: &walkdir::DirEntry| {
        entry.depth() > 0
            && entry.file_type().is_dir()
            && skipped.is_some()
            && entry.path().canonicalize().ok() == skipped
    };
    let open = |path: &Path| Input::named(path).with_context(|| path.display().to_string());

    let mut inputs = Vec::new();
    for root in paths {
        if !root.is_dir() {
            inputs.push(open(root));
            continue;
        }
        // Several folders keep their names, so that their files stay apart.
        let prefix = if paths.len() > 1 { root.file_name().unwrap_or_default().into() } else { PathBuf::new() };
        let entries = WalkDir::new(root).sort_by_file_name().into_iter().filter_entry(|entry| !is_skipped(entry));
        for entry in entries.take_while(|_| !terminal::is_interrupted()) {
            match entry {
                Ok(entry) if entry.path().is_file() => {
                    let relative = prefix.join(entry.path().strip_prefix(root).unwrap_or(entry.file_name().as_ref()));
                    inputs.push(open(entry.path()).map(|input| Input { relative, is_named: false, ..input }));
                }
                Ok(_) => {}
                Err(error) => inputs.push(Err(anyhow::anyhow!("{error}"))),
            }
        }
    }
    inputs
}
