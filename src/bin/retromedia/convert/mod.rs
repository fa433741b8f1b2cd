// SPDX-License-Identifier: MPL-2.0

//! `retromedia convert`: shares out the files, and the sounds and films within each, among the threads.

mod buffers;
mod film;
mod flac;
mod ogg;
mod plan;
mod resample;
mod sound;
mod surround;
mod tags;
mod target;
mod wav;

use std::path::{Path, PathBuf};

use anyhow::Result;
use gstretromedia::error::Error;
use gstretromedia::formats::detect::files::Kind;
use gstretromedia::media::Options;
use gstretromedia::playback::Player;
use gstretromedia::source::Source;

use self::plan::{Failure, Work};
use self::sound::Samples;
use self::tags::Tags;
pub use self::target::Target;
use crate::arguments::ConvertArguments;
use crate::batch::output::Writer;
use crate::batch::progress::Share;
use crate::batch::summary::Outcome;
use crate::batch::{Batch, workers};
use crate::inputs::{self, Input, Opened};
use crate::pipeline;

struct Conversion<'a> {
    arguments: &'a ConvertArguments,
    options: Options,
    batch: Batch<'a>,
}

pub fn run(arguments: &ConvertArguments) -> Result<bool> {
    if arguments.to == Target::Ogg {
        pipeline::elements(&ogg::ELEMENTS)?;
    }
    let batch = Batch::new(&arguments.batch, arguments.names.as_deref().unwrap_or_default())?;
    let conversion =
        Conversion { arguments, options: Options { entry: arguments.entry.clone(), ..Options::default() }, batch };
    let is_ours = |input: &Input| matches!(input.classify(), Ok((Kind::Ours(_), _)));
    conversion.batch.for_each(is_ours, |input, base| conversion.convert_file(input, base));
    Ok(conversion.batch.summary.finish(&arguments.batch.output, true))
}

impl Conversion<'_> {
    fn convert_file(&self, input: &Input, base: &Path) {
        let mut share = Share::of_input(&self.batch.summary.bar, input);
        let Opened { source, player, .. } = match input.open(&self.options) {
            Ok(opened) => opened,
            Err(error) => return self.report(input, None, Err(error)),
        };
        self.print_warnings(input, &source);
        // Names are given here, in order, so that they do not depend on which thread is quicker.
        let jobs = plan::jobs(player, base, self.arguments.names.is_some())
            .map(|job| job.map(|job| (self.claim_path(&job.work, &job.stem), share.split_off(job.fraction), job)));
        workers::for_each(jobs, self.batch.arguments.jobs, |job| match job {
            Ok((path, mut share, job)) => {
                let outcome = self.write(input, &source, job.work, path, &mut share);
                if job.has_unused_name && outcome.is_ok() {
                    self.batch.summary.count(Outcome::LeftUnnamed);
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
        self.batch.claim_path(stem, extension)
    }

    fn write(&self, input: &Input, source: &Source, work: Work, path: PathBuf, share: &mut Share) -> Result<Outcome> {
        let Some(output) = self.batch.output(path)? else { return Ok(Outcome::KeptExisting) };
        let target = self.arguments.to;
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
                    self.batch.summary.warn(&input.path, &warning);
                }
                Ok(Outcome::WroteSound)
            }
        }
    }

    fn print_warnings(&self, input: &Input, source: &Source) {
        for warning in source.warnings().take() {
            self.batch.summary.warn(&input.path, &warning);
        }
    }

    fn report(&self, input: &Input, member: Option<&str>, outcome: Result<Outcome>) {
        let error = match outcome {
            Ok(outcome) => return self.batch.summary.count(outcome),
            Err(error) => error,
        };
        let lacks_entry = self.options.entry.is_some() && matches!(error.downcast_ref(), Some(Error::NotFound(_)));
        let is_skipped = inputs::is_other_file(&error) || (lacks_entry && !input.is_named);
        match member {
            None if is_skipped => self.batch.summary.count(Outcome::SkippedFile),
            None => self.batch.summary.fail(&error.context(input.path.display().to_string())),
            Some(_) if is_skipped => {}
            Some(member) => self.batch.summary.fail(&error.context(format!("{}: {member}", input.path.display()))),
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
