// SPDX-License-Identifier: MPL-2.0

//! `retromedia replace`: an archive anew, with other members.

mod content;
mod edits;
mod pair;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use retromedia_core::media::NameSources;
use retromedia_core::media::archive::Listed;
use retromedia_core::source::Source;

use self::edits::{Edits, Repacking};
use crate::arguments::ReplaceArguments;
use crate::batch::output::{self, Output};
use crate::inputs::Input;
use crate::members::{self, Found};
use crate::signals;
use crate::terminal::{self, Lines};

pub fn run(arguments: &ReplaceArguments) -> Result<()> {
    let in_archive = || arguments.archive.display().to_string();
    let names = Arc::new(NameSources { locations: arguments.names.clone(), ..NameSources::default() });
    let archive =
        Input::named(&arguments.archive, &names).and_then(|input| members::open(&input)).with_context(in_archive)?;
    let mut path = arguments.output.clone();
    if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
        path.push(arguments.archive.file_name().unwrap_or_default());
    }
    let paths = if members::is_bag(&archive) { pair::output_paths(&path)?.into() } else { vec![path] };
    let outputs = paths.iter().map(|path| new_output(path, arguments.force)).collect::<Result<Vec<_>>>()?;
    if !members::is_bag(&archive) {
        edits::repacker_of(&archive).with_context(in_archive)?;
    }

    let (mut edits, mut report, scratch) = (Edits::default(), Lines::default(), tempfile::tempdir()?);
    let mut repacking = Repacking { game: arguments.game, are_raw: arguments.raw, remarks: Vec::new() };
    for (number, (member, file)) in arguments.changes.iter().enumerate() {
        let scratch = &scratch.path().join(number.to_string());
        let change = Change { member, file, scratch, arguments };
        report.add(
            change
                .make(&archive, &mut edits, &mut repacking.remarks)
                .with_context(|| format!("{}: {member}", in_archive()))?,
        );
    }
    match &outputs[..] {
        [index, bag] => pair::write(
            &pair::open(&arguments.archive)?.repack(&repacking.changes(&archive, &edits)?).with_context(in_archive)?,
            index,
            bag,
        )?,
        _ => write(&archive, &edits, &mut repacking, &outputs[0]).with_context(in_archive)?,
    }

    let paths: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
    report.add(format_args!("Wrote {}.", paths.join(" and ")));
    report.print();
    for remark in repacking.remarks.into_iter().chain(signature_remark(&arguments.archive)) {
        terminal::warn(&arguments.archive, &remark);
    }
    Ok(())
}

fn new_output(path: &Path, force: bool) -> Result<Output> {
    if !force && path.symlink_metadata().is_ok() {
        bail!("{} exists; --force replaces it", path.display());
    }
    Ok(Output { path: path.into(), may_replace: force })
}

/// One `MEMBER=FILE`.
struct Change<'a> {
    member: &'a str,
    file: &'a PathBuf,
    /// Where it may be encoded to.
    scratch: &'a Path,
    arguments: &'a ReplaceArguments,
}

impl Change<'_> {
    /// Says what it has done.
    fn make(&self, archive: &Listed, edits: &mut Edits, remarks: &mut Vec<String>) -> Result<String> {
        let root = Found::root(archive);
        let found = if self.arguments.add { root.at(self.member) } else { root.called(self.member) };
        let Some(first) = found.first() else {
            if !self.arguments.add {
                bail!("There is no such member. \"info --members\" lists them, and --add adds one");
            }
            let (inner, mut name) = root.archive_for(self.member);
            if members::is_bag(inner.member) {
                name = name.strip_suffix(".wav").or(name.strip_suffix(".WAV")).unwrap_or(name);
            }
            let (file, how) = content::to_add(self, inner.member, name, remarks)?;
            edits.add(&inner.places, name, file)?;
            return Ok(format!("Added {} from {}{how}.", self.member, self.file.display()));
        };
        if let Some(other) = found.iter().find(|other| !other.path.eq_ignore_ascii_case(&first.path)) {
            bail!("That fits both {} and {}; give the whole path", first.path, other.path);
        }
        // Readers differ on which of several namesakes they take.
        let mut namesakes = root.at(&first.path);
        namesakes.retain(|other| other.places != first.places);
        let (file, how) = content::to_replace(self, first, remarks)?;
        for member in namesakes.iter().chain([first]) {
            edits.replace(&member.places, file.clone())?;
        }
        let all =
            if namesakes.is_empty() { String::new() } else { format!("all {} members called ", namesakes.len() + 1) };
        Ok(format!("Replaced {all}{} with {}{how}.", first.path, self.file.display()))
    }
}

fn write(archive: &Listed, edits: &Edits, repacking: &mut Repacking, output: &Output) -> Result<()> {
    let (repacker, repacked) = repacking.repack(archive, edits)?;
    output.write_by_path(|partial| {
        save(&repacked.file, &File::options().write(true).open(partial)?)?;
        Ok(repacker.check(&repacked, &read(partial)?)?)
    })
}

/// Down to the disk, since it may be about to replace the only copy.
fn save(bytes: &Source, file: &File) -> Result<()> {
    output::write_buffered(file, |writer| output::copy(bytes, writer))?;
    Ok(file.sync_all()?)
}

fn read(path: &Path) -> Result<Source> {
    Source::from_file(path, signals::STOP.clone()).with_context(|| path.display().to_string())
}

/// Arma's is called `ARCHIVE.KEY.bisign`.
fn signature_remark(archive: &Path) -> Option<String> {
    let prefix = format!("{}.", archive.file_name()?.to_string_lossy().to_lowercase());
    let mut names = archive
        .with_file_name(".")
        .read_dir()
        .ok()?
        .flatten()
        .map(|entry| entry.file_name().to_string_lossy().into_owned());
    let name =
        names.find(|name| name.to_lowercase().starts_with(&prefix) && name.to_lowercase().ends_with(".bisign"))?;
    Some(format!(
        "{name} does not fit the new archive, and servers that check it will refuse that. Only its author can sign again"
    ))
}
