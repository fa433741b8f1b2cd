// SPDX-License-Identifier: MPL-2.0

//! Paths in place of a subcommand, which is what dropping files on the program gives.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use crate::arguments::Arguments;
use crate::{signals, terminal};

/// If all `words` after the program's name are paths that exist. Only Windows takes them; elsewhere it exits with a hint.
pub fn paths(words: &[OsString]) -> Option<Vec<PathBuf>> {
    let first = words.get(1).filter(|word| Path::new(word).exists())?;
    let mut command = Arguments::command();
    command.build();
    if command.find_subcommand(first).is_some() {
        return None;
    }
    let paths: Vec<_> = words[1..].iter().map(PathBuf::from).collect();
    if cfg!(windows) && paths.iter().all(|path| path.exists()) {
        return Some(paths);
    }
    let path = terminal::printable(first.display());
    let hint = format!(
        "'{path}' is a path, and a subcommand must come first. For example:\n\n  \
         retromedia convert '{path}' -o out --all\n  retromedia play '{path}'"
    );
    command.error(ErrorKind::InvalidSubcommand, hint).exit()
}

/// Has `run` convert all of each path. Then it waits, since the window would close before anybody has read it.
pub fn convert(paths: &[PathBuf], run: impl Fn(Arguments) -> Result<bool>) -> bool {
    let mut is_success = true;
    for path in paths.iter().take_while(|_| !signals::is_stopping()) {
        let convert_into = |folder: PathBuf| {
            let words = ["retromedia", "convert", "--all", "-o"].map(OsString::from).into_iter();
            run(Arguments::parse_from(words.chain([folder.into(), "--".into(), path.into()])))
        };
        is_success &= new_folder_for(path).and_then(convert_into).unwrap_or_else(|error| {
            terminal::complain(format_args!("{}: {error:#}", path.display()));
            false
        });
    }
    if io::stdin().is_terminal() && !signals::is_interrupted() {
        terminal::say("Press Enter to close this window.");
        // If the console has gone, so has the reader.
        let _ = io::stdin().read_line(&mut String::new());
    }
    is_success
}

/// Beside `path`, or in the user's own folder where that cannot be, as on a CD.
fn new_folder_for(path: &Path) -> Result<PathBuf> {
    let path = std::path::absolute(path)?;
    let name = if path.is_dir() { path.file_name() } else { path.file_stem() }.unwrap_or("Disc".as_ref());
    let create_in = |parent: &Path| {
        let numbers = [String::new()].into_iter().chain((2..).map(|number| format!(" {number}")));
        let mut folders = numbers.map(|number| parent.join(format!("{} converted{number}", name.display())));
        let folder = folders.find(|folder| folder.symlink_metadata().is_err())?;
        std::fs::create_dir(&folder).ok().map(|()| folder)
    };
    let folder = path.parent().and_then(create_in).or_else(|| create_in(&std::env::home_dir()?));
    folder.context("No folder for its sounds could be made")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_drop_gets_a_new_folder_beside_it() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let file = folder.path().join("SCORES.MIX");
        assert_eq!(new_folder_for(&file)?, folder.path().join("SCORES converted"));
        assert_eq!(new_folder_for(&file)?, folder.path().join("SCORES converted 2"));
        Ok(())
    }
}
