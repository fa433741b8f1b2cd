// SPDX-License-Identifier: MPL-2.0

//! Tells what becomes of each output and of each file that is left: in the summary, and as lines of JSON.

use std::path::Path;

use anyhow::Result;
use parking_lot::Mutex;
use serde::Serialize;

use crate::arguments::ConvertArguments;
use crate::batch::summary::{Outcome, Summary, Wording};
use crate::json::{self, ExactPath};
use crate::left::{Left, Tally};
use crate::signals;
use crate::terminal;

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Written,
    /// In a dry run.
    Planned,
    Kept,
    Failed,
    Left,
}

/// The field names are the keys of the JSON.
#[derive(Serialize)]
struct Line<'a> {
    status: Status,
    input: ExactPath<'a>,
    member: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    output: Option<ExactPath<'a>>,
    kind: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    size: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

/// An input, or one of its members.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub input: &'a Path,
    pub member: Option<&'a str>,
}

impl<'a> Subject<'a> {
    pub fn whole(input: &'a Path) -> Self {
        Self { input, member: None }
    }

    fn line(self, status: Status) -> Line<'a> {
        let (input, member) = (ExactPath(self.input), self.member);
        Line { status, input, member, output: None, kind: None, size: None, reason: None, error: None }
    }
}

impl std::fmt::Display for Subject<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}", self.input.display())?;
        self.member.map_or(Ok(()), |member| write!(formatter, ": {member}"))
    }
}

pub struct Journal<'a> {
    arguments: &'a ConvertArguments,
    summary: &'a Summary,
    tally: Mutex<Tally>,
}

impl<'a> Journal<'a> {
    pub fn new(arguments: &'a ConvertArguments, summary: &'a Summary) -> Self {
        Self { arguments, summary, tally: Mutex::default() }
    }

    fn print(&self, line: &Line) {
        if self.arguments.json {
            match json::line(line) {
                Ok(text) => self.summary.bar.suspend(|| terminal::say(text)),
                Err(error) => self.summary.complain(error),
            }
        }
    }

    pub fn count_input(&self, bytes: u64) {
        self.tally.lock().input_bytes += bytes;
    }

    /// `kind` says what the output at `path` is.
    pub fn output(&self, subject: Subject, path: &Path, kind: &str, outcome: Result<Outcome>) {
        let line = |status| Line { output: Some(ExactPath(path)), kind: Some(kind), ..subject.line(status) };
        let outcome = match outcome {
            Ok(outcome) => outcome,
            Err(error) => return self.fail(subject, line(Status::Failed), &error),
        };
        self.summary.count(outcome);
        if outcome == Outcome::KeptExisting {
            self.print(&line(Status::Kept));
        } else if !self.arguments.dry_run {
            self.print(&line(Status::Written));
        } else if self.arguments.json {
            self.print(&line(Status::Planned));
        } else {
            self.summary.bar.suspend(|| terminal::say(path.display()));
        }
    }

    pub fn failure(&self, subject: Subject, error: &anyhow::Error) {
        self.fail(subject, subject.line(Status::Failed), error);
    }

    fn fail(&self, subject: Subject, line: Line, error: &anyhow::Error) {
        if self.summary.fail(subject, error) {
            self.print(&Line { error: Some(format!("{error:#}")), ..line });
        }
    }

    pub fn left(&self, input: &Path, left: &Left) {
        self.tally.lock().add(input, left);
        if self.arguments.json {
            let line = Subject { input, member: left.name.real.as_deref() }.line(Status::Left);
            self.print(&Line { kind: left.kind(), size: Some(left.size), reason: Some(left.reason()), ..line });
        }
    }

    /// For what needs no place among the closing lines.
    pub fn passed_over(&self, subject: Subject, reason: String) {
        self.print(&Line { reason: Some(reason), ..subject.line(Status::Left) });
    }

    pub fn finish(self) {
        let ConvertArguments { batch, json, dry_run, entry, .. } = self.arguments;
        let wording = Wording { counts_videos: true, counts_members: false, is_dry_run: *dry_run };
        self.summary.closing_lines(&batch.output, wording).print_beside(*json);
        // Whoever picks one entry means to leave the rest.
        if entry.is_empty() && !signals::is_stopping() {
            self.tally.lock().lines().print_beside(*json);
        }
    }
}
