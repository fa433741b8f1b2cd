// SPDX-License-Identifier: MPL-2.0

//! Runs the `retromedia` command, and reads what it has written.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Output};

use super::Saved;
use super::processes::succeed;

pub fn retromedia(subcommand: &str, path: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_retromedia"));
    command.arg(subcommand).arg(path).env("G_DEBUG", "fatal-warnings");
    command
}

/// Into the folder `out` beside the input.
pub fn convert(saved: &Saved, options: &[&str]) -> Output {
    retromedia("convert", &saved.path).arg("-o").arg(saved.folder.path().join("out")).args(options).output().unwrap()
}

pub fn files_in(folder: &Path) -> Vec<String> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().map(Result::unwrap);
    entries
        .filter(|entry| entry.file_type().is_file())
        .map(|entry| entry.path().strip_prefix(folder).unwrap().to_string_lossy().into())
        .collect()
}

pub fn wav_samples(path: &Path) -> Vec<i16> {
    let bytes = std::fs::read(path).unwrap();
    let number = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
    assert_eq!(number(4), bytes.len() - 8);
    let data = memchr::memmem::find(&bytes, b"data").unwrap() + 8;
    bytemuck::pod_collect_to_vec(&bytes[data..][..number(data - 4)])
}

/// What `extract` writes for `archive`, by its path below the archive's own folder.
pub fn extracted(archive: &Path, options: &[&str]) -> BTreeMap<String, Vec<u8>> {
    let out = tempfile::tempdir().unwrap();
    succeed(retromedia("extract", archive).arg("-o").arg(out.path()).args(options));
    let read =
        |path: String| (path.split_once('/').unwrap().1.to_owned(), std::fs::read(out.path().join(path)).unwrap());
    files_in(out.path()).into_iter().map(read).collect()
}

/// It runs in the folder of the archive.
pub fn replace(saved: &Saved, arguments: &[&str]) -> Command {
    let mut command = retromedia("replace", &saved.path);
    command.args(arguments).current_dir(saved.folder.path());
    command
}
