// SPDX-License-Identifier: MPL-2.0

//! `-o -`: one sound, to the standard output.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal};

use anyhow::{Context, Result, bail};

use super::Conversion;
use super::plan::{Job, Work};
use crate::arguments::ConvertArguments;
use crate::batch::output::Output;
use crate::batch::progress::Share;
use crate::inputs::Input;

pub fn check(arguments: &ConvertArguments) -> Result<()> {
    if arguments.json || arguments.dry_run {
        bail!("With \"-o -\" the standard output has the sound, so --json and --dry-run cannot be given");
    }
    if !matches!(&arguments.batch.paths[..], [path] if !path.is_dir()) {
        bail!("\"-o -\" writes one sound, and so takes one file");
    }
    if io::stdout().is_terminal() {
        bail!("\"-o -\" writes a sound to the standard output, which is a terminal; send it to a pipe or a file");
    }
    Ok(())
}

impl Conversion<'_> {
    pub(super) fn write_to_standard_output(&self, input: &Input) -> Result<()> {
        let base = "".as_ref();
        let (source, steps) = self.plan(input, base)?;
        let mut jobs: Vec<Job> = steps.into_iter().flat_map(|step| self.jobs_of(input, step, base)).collect();
        jobs.retain(|job| !(self.wishes.renders_songs && matches!(job.work, Work::Song(_))));
        let job = match <[Job; 1]>::try_from(jobs) {
            Ok([job]) => job,
            Err(jobs) if jobs.is_empty() => bail!("It has no sound to write"),
            Err(jobs) => bail!("It has {} sounds, and \"-o -\" writes one; choose with --entry", jobs.len()),
        };
        // Most formats go back to their header at the end, which a pipe cannot.
        let folder = tempfile::tempdir()?;
        let output = Output { path: folder.path().join("sound"), may_replace: false };
        let mut share = Share::of_input(&self.batch.summary.bar, input);
        job.write(input, &source, self.wishes, &output, &mut share)?;
        self.print_warnings(input, &source);
        self.batch.summary.bar.finish_and_clear();
        let mut file = File::open(&output.path)?;
        drop(folder);
        match io::copy(&mut file, &mut io::stdout().lock()).and_then(|_| io::Write::flush(&mut io::stdout())) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            copied => copied.context("Could not write to the standard output"),
        }
    }
}
