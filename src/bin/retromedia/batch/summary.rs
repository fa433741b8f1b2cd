// SPDX-License-Identifier: MPL-2.0

//! Counts what becomes of each file, and tells the user.

use std::path::Path;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use indicatif::ProgressBar;

use crate::terminal::{self, count};

#[derive(Clone, Copy)]
pub enum Outcome {
    WroteSound,
    WroteFilm,
    KeptExisting,
    /// It has nothing for us.
    SkippedFile,
    /// As well as written or kept: it has a real name that was not asked for.
    LeftUnnamed,
    Failed,
}

pub struct Summary {
    pub bar: ProgressBar,
    counts: [AtomicUsize; Outcome::Failed as usize + 1],
}

impl Summary {
    pub fn new(bar: ProgressBar) -> Self {
        Self { bar, counts: Default::default() }
    }

    fn total(&self, outcome: Outcome) -> usize {
        self.counts[outcome as usize].load(Relaxed)
    }

    fn written(&self) -> usize {
        self.total(Outcome::WroteSound) + self.total(Outcome::WroteFilm)
    }

    pub fn count(&self, outcome: Outcome) {
        self.counts[outcome as usize].fetch_add(1, Relaxed);
        if !self.bar.is_hidden() {
            self.bar.set_message(self.written().to_string());
        }
    }

    pub fn warn(&self, input: &Path, warning: &str) {
        self.bar.suspend(|| terminal::complain(format_args!("{}: warning: {warning}", input.display())));
    }

    pub fn fail(&self, error: &anyhow::Error) {
        if !terminal::is_interrupted() {
            self.count(Outcome::Failed);
            self.bar.suspend(|| terminal::complain(format_args!("{error:#}")));
        }
    }

    /// True if there is an output, and nothing failed.
    pub fn finish(&self, folder: &Path, counts_films: bool) -> bool {
        self.bar.finish_and_clear();
        let (kept, failed) = (self.total(Outcome::KeptExisting), self.total(Outcome::Failed));
        terminal::say(format_args!(
            "{}Wrote {}{} to {}; {}skipped {}; {failed} failed.",
            if terminal::is_interrupted() { "Interrupted. " } else { "" },
            count(self.total(Outcome::WroteSound), "sound"),
            if counts_films {
                format!(" and {}", count(self.total(Outcome::WroteFilm), "film"))
            } else {
                String::new()
            },
            folder.display(),
            if kept > 0 { format!("kept {}; ", count(kept, "existing file")) } else { String::new() },
            count(self.total(Outcome::SkippedFile), "other file"),
        ));
        let unnamed = self.total(Outcome::LeftUnnamed);
        if unnamed > 0 {
            terminal::say(format_args!("With --names, {unnamed} of them would have had their real names."));
        }
        failed == 0 && self.written() + kept > 0
    }
}
