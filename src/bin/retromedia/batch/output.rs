// SPDX-License-Identifier: MPL-2.0

//! A file that gets its name only once it is complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use retromedia_core::source::Source;
use tempfile::NamedTempFile;
use walkdir::WalkDir;

use super::unnamed;

const PARTIAL_PREFIX: &str = ".retromedia-";
const PARTIAL_SUFFIX: &str = ".part";
/// Most sounds fit, and take one system call.
const BUFFER: usize = 64 << 10;

pub trait Writer: Write + Seek {}

impl Writer for BufWriter<&File> {}

pub struct Output {
    pub path: PathBuf,
    pub may_replace: bool,
}

impl Output {
    pub fn check_is_not(&self, input: &Path) -> Result<()> {
        if self.may_replace && same_file::is_same_file(&self.path, input).unwrap_or(false) {
            bail!("The output would replace this very file; choose another folder");
        }
        Ok(())
    }

    /// Has `write` fill the file. If that fails, nothing is left.
    pub fn write<T>(&self, write: impl FnOnce(&mut dyn Writer) -> Result<T>) -> Result<T> {
        if !self.may_replace
            && let Ok(file) = self.create(unnamed::create_in)
        {
            let result = write_buffered(&file, write)?;
            self.give_name(&file).with_context(|| self.path.display().to_string())?;
            return Ok(result);
        }
        let partial = self.begin()?;
        let result = write_buffered(partial.as_file(), write)?;
        self.finish(partial).map(|()| result)
    }

    /// As [`Output::write`], for a writer that opens the file by itself.
    pub fn write_by_path<T>(&self, write: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
        let partial = self.begin()?;
        let result = write(partial.path())?;
        self.finish(partial).map(|()| result)
    }

    /// A file beside the output, which is removed unless it is given to [`Output::finish`].
    pub fn begin(&self) -> Result<NamedTempFile> {
        self.create(create_partial)
    }

    pub fn finish(&self, partial: NamedTempFile) -> Result<()> {
        self.persist(partial).with_context(|| self.path.display().to_string())
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    fn create<T>(&self, create_in: fn(&Path) -> io::Result<T>) -> Result<T> {
        let folder = self.folder();
        let created = create_in(folder).or_else(|_| fs::create_dir_all(folder).and_then(|()| create_in(folder)));
        created.with_context(|| folder.display().to_string())
    }

    fn give_name(&self, mut file: &File) -> io::Result<()> {
        match unnamed::link(file, &self.path) {
            // As in a container without /proc.
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
                let mut partial = create_partial(self.folder())?;
                file.rewind()?;
                io::copy(&mut file, &mut partial)?;
                self.persist(partial)
            }
            linked => linked,
        }
    }

    fn persist(&self, partial: NamedTempFile) -> io::Result<()> {
        if self.may_replace {
            partial.persist(&self.path)?;
            return Ok(());
        }
        persist_as_new(partial, &self.path)
    }
}

pub fn copy(file: &Source, writer: &mut dyn Writer) -> Result<()> {
    for piece in file.pieces() {
        writer.write_all(&piece?)?;
    }
    Ok(())
}

pub fn write_buffered<T>(file: &File, write: impl FnOnce(&mut dyn Writer) -> Result<T>) -> Result<T> {
    let mut writer = BufWriter::with_capacity(BUFFER, file);
    let result = write(&mut writer)?;
    writer.flush()?;
    Ok(result)
}

/// Locked while it is written, and removed when it is dropped.
fn create_partial(folder: &Path) -> io::Result<NamedTempFile> {
    // Unlike a temporary file, it gets the usual permissions.
    let create = |path: &Path| File::create_new(path);
    let partial = tempfile::Builder::new().prefix(PARTIAL_PREFIX).suffix(PARTIAL_SUFFIX).make_in(folder, create)?;
    // On Windows a lock would keep out a writer that opens the file by itself.
    if !cfg!(windows) {
        // Where the file system has no locks, nothing is taken for abandoned either.
        let _ = partial.as_file().try_lock();
    }
    Ok(partial)
}

/// Removes the partial files of a run that was killed. Those of a run that is still going are locked.
pub fn remove_abandoned(folder: &Path) {
    for entry in WalkDir::new(folder).into_iter().flatten() {
        let name = entry.file_name().to_string_lossy();
        let is_partial =
            entry.file_type().is_file() && name.starts_with(PARTIAL_PREFIX) && name.ends_with(PARTIAL_SUFFIX);
        if is_partial && File::open(entry.path()).is_ok_and(|file| file.try_lock().is_ok()) {
            // One that stays does no harm.
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Fails if `path` exists.
fn persist_as_new(partial: NamedTempFile, path: &Path) -> io::Result<()> {
    let Err(failure) = partial.persist_noclobber(path) else { return Ok(()) };
    if failure.error.kind() == io::ErrorKind::AlreadyExists {
        return Err(failure.error);
    }
    // exFAT through FUSE and gvfs have neither hard links nor RENAME_NOREPLACE. An empty file takes the name first.
    File::create_new(path)?;
    if let Err(failure) = failure.file.persist(path) {
        // The first error is the one to tell.
        let _ = fs::remove_file(path);
        return Err(failure.error);
    }
    Ok(())
}
