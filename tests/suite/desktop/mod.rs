// SPDX-License-Identifier: MPL-2.0

//! What file managers do with our files and with their namesakes.

mod opening;
mod thumbnails;
mod types;

use crate::support::processes::project;

fn listed_types(file: &str) -> Vec<String> {
    let entry = std::fs::read_to_string(project().join("data").join(file)).unwrap();
    entry
        .lines()
        .find_map(|line| line.strip_prefix("MimeType="))
        .unwrap()
        .split_terminator(';')
        .map(Into::into)
        .collect()
}
