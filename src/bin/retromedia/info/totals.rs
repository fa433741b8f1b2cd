// SPDX-License-Identifier: MPL-2.0

//! What a folder holds, by the format of its files.

use std::collections::BTreeMap;

use super::description::Description;
use super::text::clock;
use crate::terminal::Lines;

#[derive(Default)]
struct Row {
    files: usize,
    sounds: usize,
    videos: usize,
    seconds: f64,
}

impl Row {
    fn add(&mut self, file: &Description) {
        self.files += 1;
        self.sounds += if file.video.is_some() { 0 } else { file.sounds.len() };
        self.videos += file.videos.len() + usize::from(file.video.is_some());
        self.seconds += file.seconds;
    }
}

#[derive(Default)]
pub struct Totals {
    formats: BTreeMap<&'static str, Row>,
    all: Row,
}

impl Totals {
    pub fn add(&mut self, file: &Description) {
        self.formats.entry(file.format).or_default().add(file);
        self.all.add(file);
    }

    pub fn print(&self) {
        let mut lines = Lines::default();
        lines.add("");
        lines.add(format_args!("{:<32} {:>7} {:>7} {:>7} {:>12}", "Format", "Files", "Sounds", "Videos", "Length"));
        for (name, Row { files, sounds, videos, seconds }) in self.formats.iter().chain([(&"Total", &self.all)]) {
            lines.add(format_args!("{name:<32} {files:>7} {sounds:>7} {videos:>7} {:>12}", clock(*seconds)));
        }
        lines.print();
    }
}
