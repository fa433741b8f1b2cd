// SPDX-License-Identifier: MPL-2.0

//! The closing lines of `convert` and `info`: what they saw and did not deliver, by kind.

use std::collections::BTreeMap;
use std::path::Path;

use indicatif::BinaryBytes;

use super::{Left, What, advice};
use crate::terminal::{self, Lines};

/// Files that nobody understood are worth a line from this part of the input on.
const MUCH: f64 = 0.25;

#[derive(Default)]
struct Row {
    count: usize,
    bytes: u64,
    /// The size and the path of the largest.
    example: (u64, String),
}

impl Row {
    fn add(&mut self, input: &Path, left: &Left) {
        self.count += 1;
        self.bytes += left.size;
        if self.count > 1 && left.size < self.example.0 {
            return;
        }
        let path = match &left.name.real {
            Some(member) => format!("{member} in {}", input.display()),
            None => input.display().to_string(),
        };
        // Of equals the first by name, whichever thread is quicker.
        if self.count == 1 || left.size > self.example.0 || path < self.example.1 {
            self.example = (left.size, path);
        }
    }

    fn describe(&self, noun: &str) -> String {
        let joint = if self.count == 1 { ":" } else { ", such as" };
        format!("{}{joint} {}", terminal::count(self.count, noun), self.example.1)
    }
}

#[derive(Default)]
pub struct Tally {
    /// By noun and advice.
    kinds: BTreeMap<(&'static str, &'static str), Row>,
    refused: Row,
    unknown: Row,
    pub input_bytes: u64,
}

impl Tally {
    pub fn add(&mut self, input: &Path, left: &Left) {
        let row = match &left.what {
            What::Foreign(kind, _) => match advice(kind) {
                Some(advice) => self.kinds.entry((kind.noun(), advice)).or_default(),
                None => return,
            },
            What::Refused(_) => &mut self.refused,
            What::Empty(_) | What::Unknown | What::MostlyUnknown => &mut self.unknown,
        };
        row.add(input, left);
    }

    /// Empty if nothing of note was left.
    pub fn lines(&self) -> Lines {
        let mut rows = Vec::new();
        for ((noun, advice), row) in &self.kinds {
            rows.push(format!("{}. {advice}", row.describe(noun)));
        }
        if self.refused.count > 0 {
            rows.push(format!("{}. The warnings say why.", self.refused.describe("damaged or unsupported member")));
        }
        rows.extend(self.unknown_row());

        let mut lines = Lines::default();
        if !rows.is_empty() {
            lines.add("Left behind:");
        }
        for row in rows {
            lines.add(format_args!("  {row}"));
        }
        lines
    }

    fn unknown_row(&self) -> Option<String> {
        let Row { count, bytes, example: (largest_size, largest) } = &self.unknown;
        // Members of a packed archive can add up to more than the input.
        let share = (*bytes as f64 / self.input_bytes.max(1) as f64).min(1.0);
        if share < MUCH {
            return None;
        }
        let (files, percent) = (terminal::count(*count, "file"), (100.0 * share).floor());
        Some(format!(
            "{files} of unknown content, with {} or {percent}% of the input. The largest is {largest} ({}). \
             If sound or video is missing, it may be there.",
            BinaryBytes(*bytes),
            BinaryBytes(*largest_size),
        ))
    }
}
