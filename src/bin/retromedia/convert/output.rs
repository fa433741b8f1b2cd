// SPDX-License-Identifier: MPL-2.0

//! A file that gets its name only once it is complete.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use gst::prelude::*;
use tempfile::NamedTempFile;

use crate::pipeline;

pub struct Output {
    path: PathBuf,
    may_replace: bool,
    /// Removed if this is dropped.
    partial: NamedTempFile,
}

impl Output {
    pub fn create(path: PathBuf, may_replace: bool) -> Result<Self> {
        if !may_replace && path.symlink_metadata().is_ok() {
            bail!("{} exists; --force replaces it", path.display());
        }
        let folder = path.parent().context("The output has no folder")?;
        let mut builder = tempfile::Builder::new();
        builder.prefix(".retromedia-").suffix(".part").permissions(Permissions::from_mode(0o666));
        let partial = fs::create_dir_all(folder)
            .and_then(|()| builder.tempfile_in(folder))
            .with_context(|| folder.display().to_string())?;
        Ok(Self { path, may_replace, partial })
    }

    pub fn sink(&self) -> Result<gst::Element> {
        let sink = pipeline::element("fdsink")?;
        sink.set_property("fd", self.partial.as_raw_fd());
        sink.set_property("sync", false);
        Ok(sink)
    }

    pub fn file(&mut self) -> &mut File {
        self.partial.as_file_mut()
    }

    pub fn finish(self) -> Result<()> {
        let persisted = if self.may_replace {
            self.partial.persist(&self.path).map(drop).map_err(|failure| failure.error)
        } else {
            persist_as_new(self.partial, &self.path)
        };
        persisted.with_context(|| self.path.display().to_string())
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
