// SPDX-License-Identifier: MPL-2.0

//! Counts what becomes of each file, and tells the user.

use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use indicatif::ProgressBar;

use crate::signals;
use crate::terminal::{self, Lines, count};

#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    WroteSound,
    /// As a MIDI file.
    WroteSong,
    WroteVideo,
    /// A file that any player takes, and that we do not decode.
    Copied,
    Extracted,
    KeptExisting,
    /// It has nothing for us.
    SkippedFile,
    /// As well as written or kept: it has a real name that was not asked for.
    LeftUnnamed,
    Failed,
}

/// How the closing line is worded.
#[derive(Clone, Copy, Default)]
pub struct Wording {
    pub counts_videos: bool,
    /// In place of sounds.
    pub counts_members: bool,
    pub is_dry_run: bool,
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
        [Outcome::WroteSound, Outcome::WroteSong, Outcome::WroteVideo, Outcome::Copied, Outcome::Extracted]
            .map(|outcome| self.total(outcome))
            .iter()
            .sum()
    }

    pub fn count(&self, outcome: Outcome) {
        self.counts[outcome as usize].fetch_add(1, Relaxed);
        if !self.bar.is_hidden() {
            self.bar.set_message(self.written().to_string());
        }
    }

    pub fn warn(&self, input: &Path, warning: &str) {
        self.bar.suspend(|| terminal::warn(input, warning));
    }

    pub fn complain(&self, line: impl Display) {
        self.bar.suspend(|| terminal::complain(line));
    }

    /// `subject` is the input, with its member if there is one. False if it only failed because all work is stopping.
    pub fn fail(&self, subject: impl Display, error: &anyhow::Error) -> bool {
        if signals::is_stopping() {
            return false;
        }
        if !is_full_disk(error) {
            self.complain(format_args!("{subject}: {error:#}"));
        } else if signals::give_up() {
            self.complain(format_args!(
                "{subject}: {error:#}. The disk is full; make room, and go on with --skip-existing"
            ));
        } else {
            return false;
        }
        self.count(Outcome::Failed);
        true
    }

    /// Whether there is an output, and nothing failed.
    pub fn is_success(&self) -> bool {
        self.total(Outcome::Failed) == 0 && self.written() + self.total(Outcome::KeptExisting) > 0
    }

    /// Takes the bar away.
    pub fn closing_lines(&self, folder: &Path, wording: Wording) -> Lines {
        self.bar.finish_and_clear();
        let mut line = String::new();
        if signals::is_stopping() {
            line += if signals::is_interrupted() { "Interrupted. " } else { "Stopped. " };
        }
        let (wrote, copied) = if wording.is_dry_run { ("Would write", "would copy") } else { ("Wrote", "copied") };
        let (first, noun) =
            if wording.counts_members { (Outcome::Extracted, "member") } else { (Outcome::WroteSound, "sound") };
        line += &format!("{wrote} {}", count(self.total(first), noun));
        if self.total(Outcome::WroteSong) > 0 {
            line += &format!(", {}", count(self.total(Outcome::WroteSong), "song"));
        }
        if wording.counts_videos {
            line += &format!(" and {}", count(self.total(Outcome::WroteVideo), "video"));
        }
        line += &format!(" to {}; ", folder.display());
        if self.total(Outcome::Copied) > 0 {
            line += &format!("{copied} {}; ", count(self.total(Outcome::Copied), "file"));
        }
        if self.total(Outcome::KeptExisting) > 0 {
            line += &format!("kept {}; ", count(self.total(Outcome::KeptExisting), "existing file"));
        }
        let skipped = count(self.total(Outcome::SkippedFile), "other file");

        let mut lines = Lines::default();
        lines.add(format_args!("{line}skipped {skipped}; {} failed.", self.total(Outcome::Failed)));
        let unnamed = self.total(Outcome::LeftUnnamed);
        if unnamed > 0 {
            lines.add(format_args!("With --names, {unnamed} of them would have had their real names."));
        }
        lines
    }
}

fn is_full_disk(error: &anyhow::Error) -> bool {
    let of_system = |error: &io::Error| matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded);
    let of_gstreamer = |error: &gst::glib::Error| error.matches(gst::ResourceError::NoSpaceLeft);
    error
        .chain()
        .any(|cause| cause.downcast_ref().is_some_and(of_system) || cause.downcast_ref().is_some_and(of_gstreamer))
}
