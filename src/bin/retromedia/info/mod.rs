// SPDX-License-Identifier: MPL-2.0

//! `retromedia info`.

pub mod description;
pub mod text;
mod totals;

use std::path::PathBuf;

use anyhow::Result;
use gstretromedia::media::Options;
use serde::Serialize;

use self::description::Description;
use self::totals::Totals;
use crate::inputs::{self, Input};
use crate::terminal::{self, Lines};

#[derive(Serialize)]
struct Report {
    path: String,
    #[serde(flatten)]
    description: Option<Description>,
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

pub fn run(paths: &[PathBuf], json: bool, names: &[PathBuf]) -> Result<bool> {
    let found = inputs::find(paths, None, names)?;
    for failure in &found.failures {
        terminal::complain(format_args!("{failure:#}"));
    }
    let (mut array, mut totals, mut all_well) = (JsonArray::default(), Totals::default(), found.failures.is_empty());
    for input in found.inputs.iter().filter(|input| input.is_named || !input.is_part) {
        let report = examine(input);
        if terminal::is_interrupted() {
            break;
        }
        let Some(report) = report else { continue };
        if let Some(error) = &report.error {
            terminal::complain(format_args!("{}: {error}", report.path));
            all_well = false;
        }
        if json {
            array.print(&report)?;
        } else if let Some(description) = &report.description {
            text::print(&input.path, description, &report.warnings);
            totals.add(description);
        }
    }
    if json {
        array.finish();
    } else if paths.iter().any(|path| path.is_dir()) {
        totals.print();
    }
    Ok(all_well)
}

/// `None` for a file in a folder that has nothing for us.
fn examine(input: &Input) -> Option<Report> {
    let blank = Report { path: input.path.display().to_string(), description: None, warnings: Vec::new(), error: None };
    match input.open(&Options::default()) {
        Ok(opened) => {
            let description = Some(opened.player.contents().into());
            Some(Report { description, warnings: opened.source.warnings().take(), ..blank })
        }
        Err(error) if !input.is_named && inputs::is_other_file(&error) => None,
        Err(error) => Some(Report { error: Some(format!("{error:#}")), ..blank }),
    }
}

/// Printed as it grows, so that a folder of any size takes no more memory than its largest file.
#[derive(Default)]
struct JsonArray {
    has_begun: bool,
}

impl JsonArray {
    fn print(&mut self, report: &Report) -> Result<()> {
        let mut lines = Lines::default();
        lines.add(if self.has_begun { "  }," } else { "[" });
        self.has_begun = true;
        // Its closing brace waits until it is known whether a comma follows.
        for line in serde_json::to_string_pretty(report)?.trim_end_matches('}').lines() {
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
