// SPDX-License-Identifier: MPL-2.0

//! `retromedia convert`: shares out the files, and the sounds and videos within each, among the threads.

mod buffers;
pub mod entries;
mod journal;
mod plan;
pub mod sound;
mod standard_output;
mod stems;
pub mod tags;
mod video;
mod writing;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use parking_lot::Mutex;
use retromedia_core::error::Error;
use retromedia_core::formats::detect::files::{self, Kind};
use retromedia_core::formats::detect::kinds::{self, Remedy};
use retromedia_core::media::Options;
use retromedia_core::source::Source;

use self::entries::Entries;
use self::journal::{Journal, Subject};
use self::plan::{Job, Playable, Step, Wishes, Work};
use self::sound::Repetition;
pub use self::sound::Target;
use self::stems::Naming;
pub use self::video::VideoTarget;
use self::video::VideoWishes;
use crate::arguments::ConvertArguments;
use crate::batch::names::Standing;
use crate::batch::progress::Share;
use crate::batch::summary::Outcome;
use crate::batch::{Batch, workers};
use crate::inputs::{self, Input};
use crate::survey::Survey;

struct Conversion<'a> {
    arguments: &'a ConvertArguments,
    wishes: Wishes,
    entries: Entries<'a>,
    /// What all inputs share, the loaded font above all.
    options: Options,
    /// Why songs are not rendered though that was asked for, until it has been said.
    no_font: Mutex<Option<Error>>,
    batch: &'a Batch<'a>,
    journal: &'a Journal<'a>,
}

pub fn run(arguments: &ConvertArguments) -> Result<bool> {
    let options = arguments.songs.options();
    let no_font = arguments.to.and_then(|_| options.font.find().err());
    if let (Some(error), Some(_)) = (&no_font, &arguments.songs.soundfont) {
        bail!(error.clone());
    }
    let wishes = wishes(arguments, no_font.is_none());
    wishes.target.check_elements()?;
    wishes.video.target.check_elements()?;
    if arguments.has_standard_output() {
        standard_output::check(arguments)?;
    } else if !arguments.dry_run {
        Batch::prepare(&arguments.batch)?;
    }
    let names = arguments.names.as_deref().unwrap_or_default();
    let mut found = inputs::find(&arguments.batch.paths, Some(&arguments.batch.output), names)?;
    let parts = found.take_parts();
    let batch = Batch::new(&arguments.batch, found.inputs)?;
    let journal = Journal::new(arguments, &batch.summary);
    for part in parts {
        batch.summary.count(Outcome::SkippedFile);
        journal.count_input(part.size());
        journal.passed_over(Subject::whole(&part.path), "It is a part or a lesser version of another input".into());
    }
    for unreadable in found.failures {
        journal.failure(Subject::whole(&unreadable.path), &unreadable.error);
    }

    let (entries, no_font) = (Entries::new(&arguments.entry), no_font.into());
    let conversion = Conversion { arguments, wishes, entries, options, no_font, batch: &batch, journal: &journal };
    if arguments.has_standard_output() {
        // Without an input, its failure has been reported.
        let Some(input) = batch.inputs.first() else { return Ok(false) };
        return conversion
            .write_to_standard_output(input)
            .map(|()| true)
            .with_context(|| input.path.display().to_string());
    }
    let standing = if arguments.all { standing_among_all } else { standing_by_default };
    batch.for_each(standing, |input, base| {
        if let Err(error) = conversion.convert_file(input, base) {
            conversion.report_unopened(input, &error);
        }
    });
    for entry in conversion.entries.never_found() {
        journal.failure(
            Subject::whole(&arguments.batch.paths[0]),
            &anyhow!("There is no entry \"{}\"", entry.escape_debug()),
        );
    }
    journal.finish();
    Ok(batch.summary.is_success())
}

fn wishes(arguments: &ConvertArguments, has_font: bool) -> Wishes {
    let naming = match (arguments.all, &arguments.names) {
        (true, _) => Naming::Distinct,
        (false, Some(_)) => Naming::Real,
        (false, None) => Naming::Stored,
    };
    let keeps_originals = arguments.all && arguments.to.is_none();
    let renders_songs = has_font && arguments.to.is_some();
    let ConvertArguments { to, loops, fade, scale, .. } = *arguments;
    let repetition = (loops.is_some() || fade.is_some())
        .then(|| Repetition { loops: loops.unwrap_or(0), fade_seconds: fade.unwrap_or(0.0) });
    let video = VideoWishes {
        target: if arguments.has_standard_output() { VideoTarget::None } else { arguments.video },
        scale,
        has_square_pixels: arguments.square_pixels,
        jobs: arguments.batch.jobs,
    };
    Wishes { naming, target: to.unwrap_or(Target::Wav), keeps_originals, renders_songs, repetition, video }
}

/// Without `--all`, only the formats of the first releases have a say in the names of other files.
fn standing_by_default(input: &Input) -> Standing {
    match input.classify() {
        Ok((Kind::Ours(reader), source)) if files::is_recent(reader, &source, &input.path) == Ok(true) => {
            Standing::Yields
        }
        Ok((Kind::Ours(_), _)) => Standing::HasOutput,
        _ => Standing::Unlikely,
    }
}

/// Also counts the files that are copied, and those in which a search finds something.
fn standing_among_all(input: &Input) -> Standing {
    let Ok((kind, source)) = input.classify() else { return Standing::Unlikely };
    let foreign = kinds::identify(&source, &input.file_name()).unwrap_or(None);
    let has_output = match kind {
        Kind::Ours(_) => true,
        _ if foreign.is_some_and(|kind| matches!(kind.remedy, Remedy::Playable(_))) => true,
        Kind::Unknown(_) => Survey::of(input, &Options::default(), false).is_ok_and(|survey| survey.player.is_some()),
        Kind::Foreign(_) => false,
    };
    if has_output { Standing::HasOutput } else { Standing::Unlikely }
}

impl Conversion<'_> {
    fn convert_file(&self, input: &Input, base: &Path) -> Result<()> {
        let share = Share::of_input(&self.batch.summary.bar, input);
        let (source, steps) = self.plan(input, base)?;
        self.take_steps(input, &source, steps, base, share);
        self.print_warnings(input, &source);
        Ok(())
    }

    /// There are no steps for a file that is skipped, which has been reported then.
    fn plan(&self, input: &Input, base: &Path) -> Result<(Source, Vec<Step>)> {
        let ConvertArguments { all, to, .. } = self.arguments;
        // With --all the whole file is opened, so that no name depends on the entry.
        let narrowed_to = self.entries.lone().filter(|_| !all);
        let options =
            Options { entry: narrowed_to.cloned(), lists_leftovers: narrowed_to.is_none(), ..self.options.clone() };
        let survey = Survey::of(input, &options, *all && to.is_some())?;
        self.journal.count_input(survey.source.size().unwrap_or(0));
        self.print_warnings(input, &survey.source);

        let playables = self.sort_out_left(input, &survey);
        if survey.player.is_none() && playables.is_empty() {
            return self.report_nothing(input, &survey).map(|()| (survey.source, Vec::new()));
        }
        let chosen = if narrowed_to.is_none() { self.entries.choose(input)? } else { None };
        let steps = plan::steps(survey.player, playables, chosen.as_ref(), base, self.wishes);
        if steps.is_empty() && chosen.is_some() {
            bail!(Error::NotFound("That entry is neither a sound nor a video".into()));
        }
        if steps.is_empty() {
            self.skip(input, "It is a video without sound");
        }
        if steps.iter().any(Step::is_song)
            && let Some(no_font) = self.no_font.lock().take()
        {
            self.batch.summary.complain(format_args!("warning: Songs are written as MIDI files only. {no_font}"));
        }
        Ok((survey.source, steps))
    }

    /// Gives what is to be copied, and reports the rest.
    fn sort_out_left(&self, input: &Input, survey: &Survey) -> Vec<Playable> {
        let mut playables = Vec::new();
        for left in &survey.left {
            match Playable::of(left, &input.file_name()) {
                Some(playable) if self.arguments.all => playables.push(playable),
                _ => self.journal.left(&input.path, left),
            }
        }
        playables
    }

    fn take_steps(&self, input: &Input, source: &Source, steps: Vec<Step>, base: &Path, mut share: Share) {
        let total_weight: f64 = steps.iter().map(Step::weight).sum();
        let jobs = steps.into_iter().flat_map(|step| self.jobs_of(input, step, base));
        // Paths are claimed here, in order, so that they do not depend on which thread is quicker.
        let jobs = jobs.map(|job| {
            let path = self.batch.claim_path(&job.stem, job.extension);
            let share = share.split_off(job.weight / total_weight);
            (job, path, share)
        });
        workers::for_each(jobs, self.batch.arguments.jobs, |(job, path, share)| {
            self.run_job(input, source, job, path, share)
        });
    }

    fn jobs_of(&self, input: &Input, step: Step, base: &Path) -> Vec<Job> {
        match step {
            Step::Ready(job) => vec![job],
            Step::Video { file, stem } => plan::video_jobs(&file, &stem, base, self.wishes).unwrap_or_else(|error| {
                self.report_member(Subject { input: &input.path, member: Some(file.title()) }, &error);
                Vec::new()
            }),
        }
    }

    fn run_job(&self, input: &Input, source: &Source, job: Job, mut path: PathBuf, mut share: Share) {
        let (member, kind, has_unused_name) = (job.member.clone(), job.work.kind(), job.has_unused_name);
        let subject = Subject { input: &input.path, member: member.as_deref() };
        let outcome = match job.work {
            Work::Video(player) if self.wishes.video.target == VideoTarget::Png => {
                path.set_extension("");
                match self.arguments.dry_run {
                    true => Ok(Outcome::WroteVideo),
                    false => video::write_frames(*player, self.wishes.video, self.batch, &path, &mut share),
                }
            }
            _ => self.write(input, source, job, &path, &mut share),
        };
        match outcome {
            Err(error) if is_empty(&error) => {
                if subject.member.is_none() {
                    self.batch.summary.count(Outcome::SkippedFile);
                }
                self.report_member(subject, &error);
            }
            outcome => {
                if has_unused_name && outcome.is_ok() {
                    self.batch.summary.count(Outcome::LeftUnnamed);
                }
                self.journal.output(subject, &path, kind, outcome);
            }
        }
    }

    fn write(&self, input: &Input, source: &Source, job: Job, path: &Path, share: &mut Share) -> Result<Outcome> {
        let Some(output) = self.batch.output(path)? else { return Ok(Outcome::KeptExisting) };
        output.check_is_not(&input.path)?;
        let outcome = job.work.outcome();
        if !self.arguments.dry_run {
            job.write(input, source, self.wishes, &output, share)?;
        }
        Ok(outcome)
    }

    fn print_warnings(&self, input: &Input, source: &Source) {
        for warning in source.warnings().take() {
            self.batch.summary.warn(&input.path, &warning);
        }
    }

    fn report_nothing(&self, input: &Input, survey: &Survey) -> Result<()> {
        if let Some(failure) = &survey.failure {
            bail!(failure.clone());
        }
        self.skip(input, &survey.reason());
        Ok(())
    }

    fn skip(&self, input: &Input, reason: &str) {
        self.batch.summary.count(Outcome::SkippedFile);
        if input.is_named {
            self.batch.summary.complain(format_args!("{}: {reason}", input.path.display()));
        }
    }

    fn report_unopened(&self, input: &Input, error: &anyhow::Error) {
        let subject = Subject::whole(&input.path);
        let lacks_entry = !self.arguments.entry.is_empty() && matches!(error.downcast_ref(), Some(Error::NotFound(_)));
        if lacks_entry && !input.is_named {
            self.batch.summary.count(Outcome::SkippedFile);
            self.journal.passed_over(subject, error.to_string());
        } else {
            self.journal.failure(subject, error);
        }
    }

    fn report_member(&self, subject: Subject, error: &anyhow::Error) {
        if is_empty(error) {
            self.journal.passed_over(subject, error.to_string());
        } else {
            self.journal.failure(subject, error);
        }
    }
}

fn is_empty(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(Error::Empty(_)))
}
