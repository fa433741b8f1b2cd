// SPDX-License-Identifier: MPL-2.0

//! Files on disk that are read without GStreamer: the command's inputs, and an input's neighbours.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytes::Bytes;
use parking_lot::Mutex;

use super::{Folder, Input, Source};
use crate::error::{Error, Result};

pub struct DiskFile {
    file: Mutex<File>,
    size: u64,
}

impl DiskFile {
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        Ok(Self { size: file.metadata()?.len(), file: Mutex::new(file) })
    }
}

impl Input for DiskFile {
    fn fetch(&self, offset: u64, _need: usize, want: usize) -> Result<Bytes> {
        let (mut file, mut bytes) = (self.file.lock(), Vec::new());
        if offset < self.size {
            file.seek(SeekFrom::Start(offset))?;
            file.by_ref().take(want as u64).read_to_end(&mut bytes)?;
        }
        Ok(bytes.into())
    }

    fn size(&self) -> Option<u64> {
        Some(self.size)
    }
}

/// The file system, as seen from the file that is being read.
pub struct Disk {
    pub reading: Source,
}

impl Folder for Disk {
    fn open(&self, path: &Path) -> Result<Option<Source>> {
        let Some(path) = find_in_any_case(path) else { return Ok(None) };
        let file = DiskFile::open(&path)
            .map_err(|error| Error::Missing(format!("Could not read {}: {error}", path.display())))?;
        Ok(Some(self.reading.joined_by(Arc::new(file))))
    }
}

/// Only a regular file counts. Opening a FIFO or a device could wait for ever.
fn find_in_any_case(path: &Path) -> Option<PathBuf> {
    // Listing the folder for each of its thousands of files would be slow, so the usual spellings come first.
    let extension = path.extension().unwrap_or_default();
    let usual = [path.to_owned(), path.with_extension(extension.to_ascii_uppercase())];
    if let Some(found) = usual.into_iter().find(|path| path.is_file()) {
        return Some(found);
    }

    let name = path.file_name()?;
    let lower_name = name.to_str().map(str::to_lowercase);
    let is_namesake = |entry: &fs::DirEntry| {
        let other = entry.file_name();
        other.eq_ignore_ascii_case(name)
            || (lower_name.is_some() && other.to_str().map(str::to_lowercase) == lower_name)
    };
    let entries = fs::read_dir(std::path::absolute(path).ok()?.parent()?).ok()?;
    entries.flatten().filter(is_namesake).map(|entry| entry.path()).filter(|path| path.is_file()).min()
}
