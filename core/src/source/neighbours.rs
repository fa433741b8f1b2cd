// SPDX-License-Identifier: MPL-2.0

//! "The file beside this one", for formats that keep a part of themselves in a second file.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Source;
use super::disk::Disk;
use crate::error::{Error, Result};

/// Files by path: those on disk, or the members of an archive.
pub trait Folder: Send + Sync {
    /// `path` matches in any letter case.
    fn open(&self, path: &Path) -> Result<Option<Neighbour>>;

    /// The names in `directory`, in order.
    fn list(&self, directory: &Path) -> Result<Vec<OsString>>;

    /// The file called `name` in any directory. For archives, which are small enough to look through.
    fn anywhere(&self, _name: &str) -> Result<Option<Neighbour>> {
        Ok(None)
    }

    /// The file called `name` in any directory of the archive, or among the command's inputs, if only one is.
    fn only_named(&self, name: &OsStr) -> Result<Option<Neighbour>>;

    /// The file in `directory` that has `size`, if only one has. For archives, whose members may have no names.
    fn only_of_size(&self, _directory: &Path, _size: u64) -> Result<Option<Neighbour>> {
        Ok(None)
    }
}

#[derive(Clone)]
pub enum Location {
    Disk(PathBuf),
    /// Its place in the archive's directory.
    Member(usize),
}

impl Location {
    pub fn member(&self) -> Option<usize> {
        if let Self::Member(place) = self { Some(*place) } else { None }
    }
}

#[derive(Clone)]
pub struct Neighbour {
    pub name: String,
    pub source: Source,
    pub location: Location,
}

/// The other files in a file's own directory. The default has none, as for a pipe or a download.
#[derive(Clone, Default)]
pub struct Neighbours {
    folder: Option<Arc<dyn Folder>>,
    own_path: PathBuf,
    /// Those of the archive that it is in.
    outer: Option<Arc<Self>>,
}

impl Neighbours {
    pub fn new(folder: Arc<dyn Folder>, own_path: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder), own_path: own_path.into(), outer: None }
    }

    /// For a member of the archive that has these neighbours.
    pub(crate) fn inside(self, outer: &Arc<Self>) -> Self {
        Self { outer: Some(outer.clone()), ..self }
    }

    pub(crate) fn of_archive(&self) -> Option<&Self> {
        self.outer.as_deref()
    }

    /// These, and then for a member those of its archive.
    pub(crate) fn outwards(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.of_archive())
    }

    /// The names that have `extension`, in the order of their upper case.
    pub(crate) fn with_extension(&self, extension: &str) -> Result<Vec<OsString>> {
        let mut names = self.names()?;
        names.retain(|name| Path::new(name).extension().is_some_and(|found| found.eq_ignore_ascii_case(extension)));
        names.sort_by_key(|name| name.to_ascii_uppercase());
        Ok(names)
    }

    /// Of the file at `path`, which `source` reads.
    pub fn on_disk(source: &Source, path: &Path) -> Self {
        Self::among_inputs(source, path, Arc::default())
    }

    /// As [`Neighbours::on_disk`], where the user has given these other files too.
    pub(crate) fn among_inputs(source: &Source, path: &Path, inputs: Arc<[PathBuf]>) -> Self {
        Self::new(Arc::new(Disk { reading: source.clone(), inputs }), path)
    }

    /// Those of the file called `name` beside this one.
    pub(crate) fn of_sibling(&self, name: &OsStr) -> Self {
        Self { own_path: self.own_path.with_file_name(name), ..self.clone() }
    }

    /// Those that the file would have one directory up.
    pub fn above(&self) -> Self {
        let directory = self.directory();
        let above = if directory.file_name().is_some() { directory.with_file_name("") } else { directory.join("..") };
        Self { own_path: above.join(self.own_name()), ..self.clone() }
    }

    pub(crate) fn own_name(&self) -> &OsStr {
        self.own_path.file_name().unwrap_or_default()
    }

    fn directory(&self) -> &Path {
        self.own_path.parent().unwrap_or(Path::new(""))
    }

    pub(crate) fn own_extension(&self) -> &OsStr {
        self.own_path.extension().unwrap_or_default()
    }

    pub fn names(&self) -> Result<Vec<OsString>> {
        self.folder.as_ref().map_or(Ok(Vec::new()), |folder| folder.list(self.directory()))
    }

    pub fn named(&self, name: &OsStr) -> Result<Option<Neighbour>> {
        let is_own = self.own_path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name));
        // A name may come from inside a file, and must not lead out of the directory.
        let is_plain = Path::new(name).file_name() == Some(name);
        if is_own || !is_plain {
            return Ok(None);
        }
        self.at(Path::new(name))
    }

    /// Unlike a name, `relative` may lead anywhere.
    pub fn at(&self, relative: &Path) -> Result<Option<Neighbour>> {
        self.folder.as_ref().map_or(Ok(None), |folder| folder.open(&self.directory().join(relative)))
    }

    pub(crate) fn only_of_size(&self, size: u64) -> Result<Option<Neighbour>> {
        self.folder.as_ref().map_or(Ok(None), |folder| folder.only_of_size(self.directory(), size))
    }

    /// The file of the same name with `extension`: beside this one, in `folder` beside its directory, or anywhere in its archive.
    pub(crate) fn distant_namesake(&self, extension: &str, folder: &str) -> Result<Option<Neighbour>> {
        let path = self.own_path.with_extension(extension);
        let (Some(name), Some(all)) = (path.file_name(), &self.folder) else { return Ok(None) };
        if let Some(found) = self.named(name)? {
            return Ok(Some(found));
        }
        match self.at(&Path::new("..").join(folder).join(name))? {
            None => all.anywhere(&name.to_string_lossy()),
            found => Ok(found),
        }
    }

    /// The file of the same name with the first of `extensions` that there is.
    pub(crate) fn namesake(&self, extensions: &[&str]) -> Result<Option<Neighbour>> {
        for extension in extensions {
            let path = self.own_path.with_extension(extension);
            if let Some(found) = self.named(path.file_name().unwrap_or_default())? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// As [`Neighbours::namesake`], for a file that cannot play without it.
    pub(crate) fn samples_in(&self, extensions: &[&str]) -> Result<Source> {
        Ok(self.namesake(extensions)?.ok_or_else(|| self.missing_samples(extensions))?.source)
    }

    /// As [`Neighbours::samples_in`], or else the only file of that name anywhere.
    pub(crate) fn samples_anywhere(&self, extension: &str) -> Result<Source> {
        let mut found = self.namesake(&[extension])?;
        if found.is_none()
            && let Some(folder) = &self.folder
        {
            found = folder.only_named(Path::new(self.own_name()).with_extension(extension).as_os_str())?;
        }
        Ok(found.ok_or_else(|| self.missing_samples(&[extension]))?.source)
    }

    pub(crate) fn missing_samples(&self, extensions: &[&str]) -> Error {
        let name = self.own_path.with_extension(extensions.first().unwrap_or(&""));
        Error::Missing(match name.file_name() {
            Some(name) => format!("The samples are in {}, which is not beside this file", name.display()),
            None => format!(
                "The samples are in a .{} file beside this one, which only a file on disk or in an archive can have",
                extensions.join(" or .")
            ),
        })
    }
}
