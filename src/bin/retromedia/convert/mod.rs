// SPDX-License-Identifier: MPL-2.0

//! `retromedia convert`: shares out the files, and the sounds and films within each, among the threads.

mod buffers;
mod film;
mod flac;
mod names;
mod ogg;
mod output;
mod plan;
mod progress;
mod resample;
mod sound;
mod summary;
mod surround;
mod tags;
mod target;
mod unnamed;
mod wav;
mod workers;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use gstretromedia::error::Error;
use gstretromedia::media::Options;
use gstretromedia::playback::Player;
use gstretromedia::source::Source;
use parking_lot::Mutex;

use self::names::{Bases, Names};
use self::output::{Output, Writer};
use self::plan::{Failure, Work};
use self::progress::Share;
use self::sound::Samples;
use self::summary::{Outcome, Summary};
use self::tags::Tags;
pub use self::target::Target;
use crate::arguments::ConvertArguments;
use crate::inputs::{self, Found, Input, Opened};
use crate::pipeline;

struct Conversion<'a> {
    arguments: &'a ConvertArguments,
    options: Options,
    names: Mutex<Names>,
    summary: Summary,
}

pub fn run(arguments: &ConvertArguments) -> Result<bool> {
    if arguments.to == Target::Ogg {
        pipeline::elements(&ogg::ELEMENTS)?;
    }
    std::fs::create_dir_all(&arguments.output).with_context(|| arguments.output.display().to_string())?;
    if arguments.skip_existing {
        output::remove_abandoned(&arguments.output);
    }
    let Found { mut inputs, failures } =
        inputs::find(&arguments.paths, Some(&arguments.output), arguments.names.as_deref().unwrap_or_default())?;
    let parts = inputs.extract_if(.., |input| input.is_part).count();
    let conversion = Conversion {
        arguments,
        options: Options { entry: arguments.entry.clone(), ..Options::default() },
        names: Mutex::default(),
        summary: Summary::new(progress::bar(&inputs)?),
    };
    for _ in 0..parts {
        conversion.summary.count(Outcome::SkippedFile);
    }
    for error in &failures {
        conversion.summary.fail(error);
    }

    let mut bases = Bases::new(&inputs);
    let files = inputs.iter().map(|input| (input, bases.next(input)));
    workers::for_each(files, arguments.jobs, |(input, base)| conversion.convert_file(input, &base));
    Ok(conversion.summary.finish(&arguments.output))
}

impl Conversion<'_> {
    fn convert_file(&self, input: &Input, base: &Path) {
        let mut share = Share::of_input(&self.summary.bar, input);
        let Opened { source, player, .. } = match input.open(&self.options) {
            Ok(opened) => opened,
            Err(error) => return self.report(input, None, Err(error)),
        };
        self.print_warnings(input, &source);
        // Names are given here, in order, so that they do not depend on which thread is quicker.
        let jobs = plan::jobs(player, base, self.arguments.names.is_some())
            .map(|job| job.map(|job| (self.claim_path(&job.work, &job.stem), share.split_off(job.fraction), job)));
        workers::for_each(jobs, self.arguments.jobs, |job| match job {
            Ok((path, mut share, job)) => {
                let outcome = self.write(input, &source, job.work, path, &mut share);
                if job.has_unused_name && outcome.is_ok() {
                    self.summary.count(Outcome::LeftUnnamed);
                }
                self.report(input, job.member.as_deref(), outcome);
            }
            Err(Failure { member, error }) => self.report(input, Some(&member), Err(error)),
        });
        self.print_warnings(input, &source);
    }

    fn claim_path(&self, work: &Work, stem: &Path) -> PathBuf {
        let extension = match work {
            Work::Sound { .. } => self.arguments.to.extension(),
            Work::Film(_) => "mkv",
        };
        self.arguments.output.join(self.names.lock().claim(stem, extension))
    }

    fn write(&self, input: &Input, source: &Source, work: Work, path: PathBuf, share: &mut Share) -> Result<Outcome> {
        let ConvertArguments { to: target, force, skip_existing, .. } = *self.arguments;
        if !force && path.symlink_metadata().is_ok() {
            if skip_existing && path.is_file() {
                return Ok(Outcome::KeptExisting);
            }
            bail!("{} exists; --force replaces it, and --skip-existing keeps it", path.display());
        }
        let output = Output { path, may_replace: force };
        match work {
            Work::Film(player) => {
                output.write_by_path(|path| film::write(*player, path, share))?;
                Ok(Outcome::WroteFilm)
            }
            Work::Sound { contents, index } => {
                let (chapter, player) =
                    (&contents.chapters[index], Player::of_chapter(source, &contents.chapters, index)?);
                if let Some((extension, file)) = chapter.sound.runs.as_file()
                    && extension == target.extension()
                {
                    output.write(|writer| copy(file, writer))?;
                    return Ok(Outcome::WroteSound);
                }
                let tags = Tags::of_sound(&contents, chapter);
                let samples =
                    target.encode(&chapter.sound, &tags, &output, |encoder| sound::write(player, encoder, share))?;
                if samples == Samples::Resampled {
                    let warning =
                        format!("Sound {} changes its format midway, and is converted to its first", chapter.title());
                    self.summary.warn(&input.path, &warning);
                }
                Ok(Outcome::WroteSound)
            }
        }
    }

    fn print_warnings(&self, input: &Input, source: &Source) {
        for warning in source.warnings().take() {
            self.summary.warn(&input.path, &warning);
        }
    }

    fn report(&self, input: &Input, member: Option<&str>, outcome: Result<Outcome>) {
        let error = match outcome {
            Ok(outcome) => return self.summary.count(outcome),
            Err(error) => error,
        };
        let lacks_entry = self.options.entry.is_some() && matches!(error.downcast_ref(), Some(Error::NotFound(_)));
        let is_skipped = inputs::is_other_file(&error) || (lacks_entry && !input.is_named);
        match member {
            None if is_skipped => self.summary.count(Outcome::SkippedFile),
            None => self.summary.fail(&error.context(input.path.display().to_string())),
            Some(_) if is_skipped => {}
            Some(member) => self.summary.fail(&error.context(format!("{}: {member}", input.path.display()))),
        }
    }
}

fn copy(file: &Source, writer: &mut dyn Writer) -> Result<()> {
    const PIECE: usize = 64 << 10;
    for offset in (0..file.collect()?).step_by(PIECE) {
        writer.write_all(&file.read(offset, PIECE)?)?;
    }
    Ok(())
}
