// SPDX-License-Identifier: MPL-2.0

//! `retromedia extract`: the members of archives, with their own bytes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use retromedia_core::playback::entry;

use crate::arguments::ExtractArguments;
use crate::batch::names::Standing;
use crate::batch::progress::Share;
use crate::batch::summary::{Outcome, Wording};
use crate::batch::{Batch, output};
use crate::convert::entries::{self, Entries};
use crate::inputs::Input;
use crate::members::{self, Found, NoDirectory};
use crate::signals;

pub fn run(arguments: &ExtractArguments) -> Result<bool> {
    Batch::prepare(&arguments.batch)?;
    let batch = Batch::of_paths(&arguments.batch, &arguments.names)?;
    let entries = Entries::new(&arguments.entry);
    let standing = |input: &Input| if members::open(input).is_ok() { Standing::HasOutput } else { Standing::Unlikely };
    batch.for_each(standing, |input, base| match extract(&batch, arguments, &entries, input, base) {
        Err(error) if !input.is_named && error.is::<NoDirectory>() => batch.summary.count(Outcome::SkippedFile),
        Err(error) => _ = batch.summary.fail(input.path.display(), &error),
        Ok(()) => {}
    });
    for entry in entries.never_found() {
        batch.summary.fail(arguments.batch.paths[0].display(), &anyhow!("There is no member \"{entry}\""));
    }
    batch
        .summary
        .closing_lines(&arguments.batch.output, Wording { counts_members: true, ..Wording::default() })
        .print();
    Ok(batch.summary.is_success())
}

/// Each with its output's path. A nested archive is a member like any other, so nothing inside a chosen one is.
fn choose<'a>(root: &Found<'a>, entries: &Entries) -> Vec<(Found<'a>, PathBuf)> {
    let found = entries.find_each(|entry| {
        if !entries::is_pattern(entry) {
            return root.called(entry).into_iter().map(|found| (found.output_as(entry), found)).collect();
        }
        let (pattern, all) = (entries::pattern(entry), root.descendants().into_iter());
        let fits = |found: &Found| {
            [&found.path[..], &found.output.to_string_lossy()].iter().any(|path| pattern.matches(&entry::spell(path)))
        };
        all.filter(fits).map(|found| (found.output.clone(), found)).collect()
    });
    let in_order: BTreeMap<_, _> =
        found.into_iter().map(|(output, found)| (found.places.clone(), (found, output))).collect();
    let mut chosen: Vec<_> = in_order.into_values().collect();
    chosen.dedup_by(|(inner, _), (outer, _)| inner.places.starts_with(&outer.places));
    chosen
}

fn extract(batch: &Batch, arguments: &ExtractArguments, entries: &Entries, input: &Input, base: &Path) -> Result<()> {
    let (mut share, archive) = (Share::of_input(&batch.summary.bar, input), members::open(input)?);
    let (root, warnings) = (Found::root(&archive), archive.file.as_ref().map_err(Clone::clone)?.warnings());
    for warning in warnings.take() {
        batch.summary.warn(&input.path, &warning);
    }
    let chosen = match &arguments.entry[..] {
        [] => root.members().into_iter().map(|found| (found.clone(), found.output)).collect(),
        _ => choose(&root, entries),
    };
    if chosen.is_empty() {
        bail!(NoDirectory(format!("There is no member \"{}\"; \"info --members\" lists them", arguments.entry[0])));
    }

    let total: f64 = chosen.iter().map(|(found, _)| 1.0 + found.member.size as f64).sum();
    for (found, path) in chosen.into_iter().take_while(|_| !signals::is_stopping()) {
        let _done = share.split_off((1.0 + found.member.size as f64) / total);
        let write = || {
            let file = found.member.file.clone()?;
            let Some(output) = batch.output(&batch.claim_whole_path(&base.join(path)))? else {
                return Ok(Outcome::KeptExisting);
            };
            output.check_is_not(&input.path)?;
            output.write(|writer| match warnings.catch(|| output::copy(&file, writer)) {
                (_, damage) if !damage.is_empty() => bail!(damage.join(". ")),
                (copied, _) => copied.map(|()| Outcome::Extracted),
            })
        };
        match write() {
            Ok(outcome) => batch.summary.count(outcome),
            Err(error) => _ = batch.summary.fail(format_args!("{}: {}", input.path.display(), found.path), &error),
        }
    }
    Ok(())
}
