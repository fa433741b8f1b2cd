// SPDX-License-Identifier: MPL-2.0

//! What `convert` and `encode` share: a tree of outputs that mirrors the inputs, written safely and side by side.

pub mod names;
pub mod output;
pub mod progress;
pub mod summary;
mod unnamed;
pub mod workers;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use parking_lot::Mutex;

use self::names::{Bases, Names, Standing};
use self::output::Output;
use self::summary::{Outcome, Summary};
use crate::arguments::BatchArguments;
use crate::inputs::{self, Input};

pub struct Batch<'a> {
    pub arguments: &'a BatchArguments,
    pub summary: Summary,
    pub inputs: Vec<Input>,
    names: Mutex<Names>,
}

impl<'a> Batch<'a> {
    /// Makes the output folder ready.
    pub fn prepare(arguments: &BatchArguments) -> Result<()> {
        std::fs::create_dir_all(&arguments.output).with_context(|| arguments.output.display().to_string())?;
        if arguments.skip_existing {
            output::remove_abandoned(&arguments.output);
        }
        Ok(())
    }

    pub fn new(arguments: &'a BatchArguments, inputs: Vec<Input>) -> Result<Self> {
        Ok(Self { arguments, summary: Summary::new(progress::bar(&inputs)?), inputs, names: Mutex::default() })
    }

    /// With all that the paths lead to. Parts of other inputs are counted as skipped.
    pub fn of_paths(arguments: &'a BatchArguments, names: &[PathBuf]) -> Result<Self> {
        let mut found = inputs::find(&arguments.paths, Some(&arguments.output), names)?;
        let parts = found.take_parts();
        let batch = Self::new(arguments, found.inputs)?;
        for _ in parts {
            batch.summary.count(Outcome::SkippedFile);
        }
        for unreadable in found.failures {
            batch.summary.fail(unreadable.path.display(), &unreadable.error);
        }
        Ok(batch)
    }

    /// Gives `work` each input, with its output's path below the output folder and without an extension.
    pub fn for_each(&self, standing_of: fn(&Input) -> Standing, work: impl Fn(&Input, &Path) + Sync) {
        let mut bases = Bases::new(&self.inputs, standing_of);
        let files = self.inputs.iter().map(|input| (input, bases.next(input)));
        workers::for_each(files, self.arguments.jobs, |(input, base)| work(input, &base));
    }

    pub fn claim_path(&self, stem: &Path, extension: &str) -> PathBuf {
        self.arguments.output.join(self.names.lock().claim(stem, extension))
    }

    pub fn claim_whole_path(&self, path: &Path) -> PathBuf {
        self.arguments.output.join(self.names.lock().claim_whole(path))
    }

    /// `None` if a file that exists is to be kept.
    pub fn output(&self, path: &Path) -> Result<Option<Output>> {
        let BatchArguments { force, skip_existing, .. } = *self.arguments;
        if force || path.symlink_metadata().is_err() {
            return Ok(Some(Output { path: path.into(), may_replace: force }));
        }
        if skip_existing && path.is_file() {
            return Ok(None);
        }
        bail!("{} exists; --force replaces it, and --skip-existing keeps it", path.display())
    }
}
