// SPDX-License-Identifier: MPL-2.0

//! Files on disk that are read without GStreamer: the command's inputs, and an input's neighbours.

use std::cmp::Ordering;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytes::Bytes;
use positioned_io::ReadAt;

use super::{Cancellable, Common, Folder, Input, Location, Neighbour, Source};
use crate::error::{Error, Result};

/// Reading this much costs less than a second system call.
const READ_WHOLE: u64 = 24 << 10;
/// Reading less costs as much.
const PAGE: usize = 4096;
const MOST_LISTED: usize = 1 << 16;
/// For each name, against the allowance for opening.
const LISTING_CHARGE: u64 = 256;

struct DiskFile {
    file: File,
    size: u64,
}

impl DiskFile {
    fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        Ok(Self { size: file.metadata()?.len(), file })
    }
}

impl Input for DiskFile {
    fn fetch(&self, offset: u64, _need: usize, want: usize) -> Result<Bytes> {
        let mut bytes = vec![0; self.size.saturating_sub(offset).min(want.max(PAGE) as u64) as usize];
        self.file.read_exact_at(offset, &mut bytes)?;
        Ok(bytes.into())
    }

    fn size(&self) -> Option<u64> {
        Some(self.size)
    }
}

impl Source {
    /// Another file, whose reading counts against this one's allowance without adding to it.
    pub(crate) fn open_other(&self, path: &Path) -> Result<Self> {
        if !path.metadata()?.is_file() {
            return Err(Error::Io("it is not a regular file".into()));
        }
        Ok(self.derive(DiskFile::open(path)?))
    }

    /// `path` must be a regular file.
    pub fn from_file(path: &Path, cancellable: Cancellable) -> Result<Self> {
        let file = DiskFile::open(path)?;
        if file.size > READ_WHOLE {
            return Ok(Self::new(Arc::new(file), cancellable));
        }
        let bytes = file.fetch(0, 0, READ_WHOLE as usize)?;
        Ok(Self::with_common(bytes, Arc::new(Common { cancellable, ..Common::default() })))
    }
}

/// The file system, as seen from the file that is being read.
pub struct Disk {
    pub reading: Source,
    /// All the files that the command was given.
    pub inputs: Arc<[PathBuf]>,
}

impl Folder for Disk {
    fn open(&self, path: &Path) -> Result<Option<Neighbour>> {
        // Opening a FIFO or a device could wait for ever.
        let Some(path) = find_in_any_case(path, Path::is_file) else { return Ok(None) };
        let file = DiskFile::open(&path)
            .map_err(|error| Error::Missing(format!("Could not read {}: {error}", path.display())))?;
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        Ok(Some(Neighbour { name, source: self.reading.joined_by(Arc::new(file)), location: Location::Disk(path) }))
    }

    fn only_named(&self, name: &OsStr) -> Result<Option<Neighbour>> {
        let is_namesake = |path: &&PathBuf| path.file_name().is_some_and(|other| other.eq_ignore_ascii_case(name));
        match self.inputs.iter().filter(is_namesake).collect::<Vec<_>>()[..] {
            [only] => self.open(only),
            _ => Ok(None),
        }
    }

    fn list(&self, directory: &Path) -> Result<Vec<OsString>> {
        let entries = fs::read_dir(Path::new(".").join(directory)).into_iter().flatten().flatten();
        let mut names: Vec<_> = entries.take(MOST_LISTED).map(|entry| entry.file_name()).collect();
        self.reading.charge(LISTING_CHARGE * names.len() as u64)?;
        names.sort();
        Ok(names)
    }
}

fn find_in_any_case(path: &Path, is_wanted: fn(&Path) -> bool) -> Option<PathBuf> {
    // Listing the folder for each of its thousands of files would be slow, so the usual spellings come first.
    let extension = path.extension().unwrap_or_default();
    let usual = [path.to_owned(), path.with_extension(extension.to_ascii_uppercase())];
    if let Some(found) = usual.into_iter().find(|path| is_wanted(path)) {
        return Some(found);
    }
    let (name, folder) = (path.file_name()?, find_in_any_case(&Path::new(".").join(path.parent()?), Path::is_dir)?);
    let lower_name = name.to_str().map(str::to_lowercase);
    let is_namesake = |entry: &fs::DirEntry| {
        let other = entry.file_name();
        other.eq_ignore_ascii_case(name)
            || (lower_name.is_some() && other.to_str().map(str::to_lowercase) == lower_name)
    };
    let entries = fs::read_dir(folder).ok()?;
    entries.flatten().filter(is_namesake).map(|entry| entry.path()).filter(|path| is_wanted(path)).min()
}

/// The paths in one folder sort as their names do, and are quicker to compare whole.
pub fn by_name(one: &Path, other: &Path) -> Ordering {
    one.as_os_str().cmp(other.as_os_str())
}
