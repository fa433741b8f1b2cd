// SPDX-License-Identifier: MPL-2.0

//! "The file beside this one", for formats that keep a part of themselves in a second file.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Source;
use super::disk::Disk;
use crate::error::{Error, Result};

/// Files by path: those on disk, or the members of an archive.
pub trait Folder: Send + Sync {
    /// The last part of `path` matches in any letter case.
    fn open(&self, path: &Path) -> Result<Option<Source>>;
}

pub struct Neighbour {
    /// As it was asked for.
    pub name: String,
    pub source: Source,
}

/// The other files in a file's own directory. The default has none, as for a pipe or a download.
#[derive(Clone, Default)]
pub struct Neighbours {
    folder: Option<Arc<dyn Folder>>,
    own_path: PathBuf,
}

impl Neighbours {
    pub fn new(folder: Arc<dyn Folder>, own_path: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder), own_path: own_path.into() }
    }

    /// Of the file at `path`, which `source` reads.
    pub fn on_disk(source: &Source, path: &Path) -> Self {
        Self::new(Arc::new(Disk { reading: source.clone() }), path)
    }

    pub fn named(&self, name: &OsStr) -> Result<Option<Neighbour>> {
        let is_own = self.own_path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name));
        // A name may come from inside a file, and must not lead out of the directory.
        let is_plain = Path::new(name).file_name() == Some(name);
        if is_own || !is_plain {
            return Ok(None);
        }
        let Some(folder) = &self.folder else { return Ok(None) };
        let source = folder.open(&self.own_path.with_file_name(name))?;
        Ok(source.map(|source| Neighbour { name: name.to_string_lossy().into(), source }))
    }

    /// The file of the same name with the first of `extensions` that there is.
    pub fn namesake(&self, extensions: &[&str]) -> Result<Option<Neighbour>> {
        for extension in extensions {
            let path = self.own_path.with_extension(extension);
            if let Some(found) = self.named(path.file_name().unwrap_or_default())? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// As [`Neighbours::namesake`], for a file that cannot play without it.
    pub fn samples_in(&self, extensions: &[&str]) -> Result<Source> {
        if let Some(found) = self.namesake(extensions)? {
            return Ok(found.source);
        }
        let name = self.own_path.with_extension(extensions.first().unwrap_or(&""));
        Err(Error::Missing(match name.file_name() {
            Some(name) => format!("The samples are in {}, which is not beside this file", name.display()),
            None => format!(
                "The samples are in a .{} file beside this one, which only a file on disk or in an archive can have",
                extensions.join(" or .")
            ),
        }))
    }
}
