// SPDX-License-Identifier: MPL-2.0

//! `retromedia convert`: plans the names, shares the files out, and sums up.

mod film;
mod flac;
mod names;
mod output;
mod sampler;
mod sound;
mod split;
mod tags;
mod target;
mod vorbis;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};
use gstretromedia::formats::detect::files::Kind;
use indicatif::{ProgressBar, ProgressStyle};
use parking_lot::Mutex;

use self::names::Names;
use self::output::Output;
pub use self::target::Target;
use crate::ConvertArguments;
use crate::inputs::{self, Input};
use crate::pipeline::{self, Posted};
use crate::reading::Reading;
use crate::terminal::{self, count};

#[derive(Default)]
struct Totals {
    sounds: AtomicUsize,
    films: AtomicUsize,
    skipped: AtomicUsize,
    failed: AtomicUsize,
}

struct Conversion<'a> {
    arguments: &'a ConvertArguments,
    jobs: usize,
    names: Mutex<Names>,
    totals: Totals,
    progress: ProgressBar,
}

pub fn run(arguments: &ConvertArguments) -> Result<bool> {
    pipeline::elements(arguments.to.encoders())?;
    std::fs::create_dir_all(&arguments.output).with_context(|| arguments.output.display().to_string())?;
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {msg} written")?;
    let conversion = Conversion {
        arguments,
        jobs: arguments.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get),
        names: Mutex::default(),
        totals: Totals::default(),
        progress: ProgressBar::new(0).with_style(style).with_message("0"),
    };

    let found = inputs::find(&arguments.paths, Some(&arguments.output));
    let inputs: Vec<_> =
        found.into_iter().filter_map(|input| input.inspect_err(|error| conversion.fail(error)).ok()).collect();
    let bases = names::bases(&inputs);
    conversion.progress.set_length(inputs.len() as u64);

    let queue = Mutex::new(inputs.iter().zip(&bases));
    let next = || queue.lock().next().filter(|_| !terminal::is_interrupted());
    std::thread::scope(|scope| {
        for _ in 0..conversion.jobs.min(inputs.len()) {
            scope.spawn(|| std::iter::from_fn(next).for_each(|(input, base)| conversion.convert_file(input, base)));
        }
    });
    conversion.progress.finish_and_clear();
    Ok(conversion.sum_up())
}

impl Conversion<'_> {
    fn convert_file(&self, input: &Input, base: &Path) {
        let entry = self.arguments.entry.as_deref();
        match self.convert(input, entry, base, entry.is_some()) {
            Ok(()) => {}
            Err(error)
                if matches!(input.kind, Kind::Foreign(_))
                    || Posted::has_cause(&error, "empty")
                    || (entry.is_some() && !input.is_named && Posted::has_cause(&error, "not-found")) =>
            {
                self.totals.skipped.fetch_add(1, Relaxed);
            }
            Err(error) => self.fail(&error.context(input.path.display().to_string())),
        }
        self.progress.inc(1);
    }

    /// Writes to `base` with an extension, or into the folder `base` if the sounds have names of their own.
    fn convert(&self, input: &Input, entry: Option<&str>, base: &Path, is_member: bool) -> Result<()> {
        let mut reading = Reading::open(input, entry)?;
        let contents = &reading.contents;
        let own_path = match &contents.title {
            Some(title) if is_member => base.join(names::inside(title)),
            _ => base.to_owned(),
        };
        let films = contents.films.clone();

        let result = if contents.video.is_some() {
            let Reading { contents, .. } = reading;
            self.create(own_path, "mkv")
                .and_then(|output| film::write(input, entry, &contents, output))
                .inspect(|_| self.count_written(&self.totals.films))
        } else {
            split::write_sounds(self, input, &mut reading, base, own_path)
                .map(|()| std::mem::take(&mut reading.pipeline.warnings))
        };
        for warning in result.as_deref().unwrap_or_default() {
            self.warn(input, warning);
        }

        for film in films.iter().take_while(|_| !terminal::is_interrupted()) {
            match self.convert(input, Some(film), base, true) {
                Err(error) if !Posted::has_cause(&error, "empty") => {
                    self.fail(&error.context(format!("{}: {film}", input.path.display())))
                }
                _ => {}
            }
        }
        result.map(drop)
    }

    fn create(&self, path: PathBuf, extension: &str) -> Result<Output> {
        let path = self.arguments.output.join(self.names.lock().claim(path, extension));
        Output::create(path, self.arguments.force)
    }

    fn count_written(&self, total: &AtomicUsize) {
        total.fetch_add(1, Relaxed);
        self.progress.set_message((self.totals.sounds.load(Relaxed) + self.totals.films.load(Relaxed)).to_string());
    }

    fn warn(&self, input: &Input, warning: &str) {
        self.progress.suspend(|| terminal::complain(format_args!("{}: warning: {warning}", input.path.display())));
    }

    fn fail(&self, error: &anyhow::Error) {
        if !terminal::is_interrupted() {
            self.totals.failed.fetch_add(1, Relaxed);
            self.progress.suspend(|| terminal::complain(format_args!("{error:#}")));
        }
    }

    /// True if something was written and nothing failed.
    fn sum_up(&self) -> bool {
        let Totals { sounds, films, skipped, failed } = &self.totals;
        let [sounds, films, skipped, failed] = [sounds, films, skipped, failed].map(|total| total.load(Relaxed));
        terminal::say(format_args!(
            "{}Wrote {} and {} to {}; skipped {}; {failed} failed.",
            if terminal::is_interrupted() { "Interrupted. " } else { "" },
            count(sounds, "sound"),
            count(films, "film"),
            self.arguments.output.display(),
            count(skipped, "other file"),
        ));
        failed == 0 && sounds + films > 0
    }
}
