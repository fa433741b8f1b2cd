// SPDX-License-Identifier: MPL-2.0

//! `retromedia replace`: an archive anew, with other members.

mod change;
mod content;
mod edits;
mod pair;

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use retromedia_core::media::NameSources;
use retromedia_core::media::archive::Listed;
use retromedia_core::source::Source;

use self::change::Change;
use self::edits::{Edits, Repacking};
use crate::arguments::ReplaceArguments;
use crate::batch::output::{self, Output};
use crate::inputs::Input;
use crate::members;
use crate::signals;
use crate::terminal::{self, Lines};

pub fn run(arguments: &ReplaceArguments) -> Result<()> {
    let (report, remarks) = replace(arguments).with_context(|| arguments.archive.display().to_string())?;
    report.print();
    for remark in remarks.into_iter().chain(signature_remark(&arguments.archive)) {
        terminal::warn(&arguments.archive, &remark);
    }
    Ok(())
}

/// Gives what it has done, and what the user should know.
fn replace(arguments: &ReplaceArguments) -> Result<(Lines, Vec<String>)> {
    let names = Arc::new(NameSources { locations: arguments.names.clone(), ..NameSources::default() });
    let archive = members::open(&Input::named(&arguments.archive, &names)?)?;
    let outputs = outputs(arguments, &archive)?;

    let (mut edits, mut report, scratch) = (Edits::default(), Lines::default(), tempfile::tempdir()?);
    let mut repacking = Repacking { game: arguments.game, are_raw: arguments.raw, remarks: Vec::new() };
    for (number, (member, file)) in arguments.changes.iter().enumerate() {
        let change = Change { member, file, scratch: &scratch.path().join(number.to_string()), arguments };
        report.add(change.make(&archive, &mut edits, &mut repacking.remarks).context(member.clone())?);
    }
    if let [index, bag] = &outputs[..] {
        let new = pair::open(&arguments.archive)?.repack(&repacking.changes(&archive, &edits)?)?;
        pair::write(&new, index, bag)?;
    } else {
        write(&archive, &edits, &mut repacking, &outputs[0])?;
    }
    let paths: Vec<_> = outputs.iter().map(|output| output.path.display().to_string()).collect();
    report.add(format_args!("Wrote {}.", paths.join(" and ")));
    Ok((report, repacking.remarks))
}

/// One, or an index and its bag. What cannot be written fails here, before anything is encoded.
fn outputs(arguments: &ReplaceArguments, archive: &Listed) -> Result<Vec<Output>> {
    let mut path = arguments.output.clone();
    if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
        path.push(arguments.archive.file_name().unwrap_or_default());
    }
    if members::is_bag(archive) {
        return pair::output_paths(&path)?.iter().map(|path| new_output(path, arguments.force)).collect();
    }
    edits::repacker_of(archive)?;
    Ok(vec![new_output(&path, arguments.force)?])
}

fn new_output(path: &Path, force: bool) -> Result<Output> {
    if !force && path.symlink_metadata().is_ok() {
        bail!("{} exists; --force replaces it", path.display());
    }
    Ok(Output { path: path.into(), may_replace: force })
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
