// SPDX-License-Identifier: MPL-2.0

//! A file that gets its name only once it is complete.

use std::fs::{self, File, Permissions};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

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
            self.partial.persist(&self.path)
        } else {
            self.partial.persist_noclobber(&self.path)
        };
        persisted.map(drop).map_err(|failure| failure.error).with_context(|| self.path.display().to_string())
    }
}
