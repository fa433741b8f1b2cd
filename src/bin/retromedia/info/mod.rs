// SPDX-License-Identifier: MPL-2.0

//! `retromedia info`.

pub mod description;
pub mod members;
pub mod text;
mod totals;

use std::path::{Path, PathBuf};

use anyhow::Result;
use retromedia_core::media::Options;
use serde::Serialize;

use self::description::Description;
use self::totals::Totals;
use crate::inputs::{self, Input};
use crate::json::{self, ExactPath};
use crate::left::Tally;
use crate::signals;
use crate::survey::Survey;
use crate::terminal::{self, Lines};

#[derive(Serialize)]
struct Report<'a> {
    path: ExactPath<'a>,
    #[serde(flatten)]
    description: Option<Description>,
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

impl<'a> Report<'a> {
    fn of_failure(path: &'a Path, error: &anyhow::Error) -> Self {
        Self { path: ExactPath(path), description: None, warnings: Vec::new(), error: Some(format!("{error:#}")) }
    }
}

pub fn run(paths: &[PathBuf], json: bool, names: &[PathBuf]) -> Result<bool> {
    let found = inputs::find(paths, None, names)?;
    let (mut listing, mut tally) = (Listing { json, ..Listing::default() }, Tally::default());
    for unreadable in &found.failures {
        listing.print(&Report::of_failure(&unreadable.path, &unreadable.error))?;
    }
    for input in &found.inputs {
        if input.is_part && !input.is_named {
            tally.input_bytes += input.size();
            continue;
        }
        let report = examine(input, &mut tally).unwrap_or_else(|error| Some(Report::of_failure(&input.path, &error)));
        if signals::is_stopping() {
            break;
        }
        if let Some(report) = report {
            listing.print(&report)?;
        }
        terminal::check_output()?;
    }
    if json {
        listing.array.finish();
    } else if paths.iter().any(|path| path.is_dir()) {
        listing.totals.print();
    }
    tally.lines().print_beside(json);
    Ok(!listing.has_failure)
}

/// `None` for a file in a folder that has nothing for us.
fn examine<'a>(input: &'a Input, tally: &mut Tally) -> Result<Option<Report<'a>>> {
    let survey = Survey::of(input, &Options { lists_leftovers: true, ..Options::default() }, false)?;
    tally.input_bytes += survey.source.size().unwrap_or(0);
    for left in &survey.left {
        tally.add(&input.path, left);
    }
    let (description, error) = match &survey.player {
        Some(player) => (Some(player.contents().into()), None),
        None if input.is_named || survey.failure.is_some() => (None, Some(survey.reason())),
        None => return Ok(None),
    };
    Ok(Some(Report { path: ExactPath(&input.path), description, warnings: survey.source.warnings().take(), error }))
}

#[derive(Default)]
struct Listing {
    json: bool,
    array: JsonArray,
    totals: Totals,
    has_failure: bool,
}

impl Listing {
    fn print(&mut self, report: &Report) -> Result<()> {
        let path = report.path.0;
        if let Some(error) = &report.error {
            for warning in &report.warnings {
                terminal::warn(path, warning);
            }
            terminal::complain(format_args!("{}: {error}", path.display()));
            self.has_failure = true;
        }
        if self.json {
            self.array.print(report)?;
        } else if let Some(description) = &report.description {
            text::print(path, description, &report.warnings);
            self.totals.add(description);
        }
        Ok(())
    }
}

/// Printed as it grows, so that a folder of any size takes no more memory than its largest file.
#[derive(Default)]
struct JsonArray {
    has_begun: bool,
}

impl JsonArray {
    fn print(&mut self, report: &impl Serialize) -> Result<()> {
        let mut lines = Lines::default();
        lines.add(if self.has_begun { "  }," } else { "[" });
        self.has_begun = true;
        // Its closing brace waits until it is known whether a comma follows.
        for line in json::pretty(report)?.trim_end_matches('}').lines() {
            lines.add(format_args!("  {line}"));
        }
        lines.print();
        Ok(())
    }

    fn finish(self) {
        if self.has_begun {
            terminal::say("  }");
            terminal::say("]");
        } else {
            terminal::say("[]");
        }
    }
}
