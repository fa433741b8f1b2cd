// SPDX-License-Identifier: MPL-2.0

//! CUE sheets, and the way to the files that they name.

use std::path::{Component, Path};

use super::cue_text::{self, File};
use super::sheets::{self, Sheet};
use super::tracks::{Disc, Part};
use crate::error::{Error, Result};
use crate::formats::detect;
use crate::media::{Claim, Format, Probe, text};
use crate::source::{Neighbour, Neighbours, Source};

pub static FORMAT: Format = Format {
    // GOG's releases use the second and the third, and Carmageddon's the last.
    extensions: &["cue", "ins", "inst", "dat"],
    probe: Some(probe),
    parts: Some(|source, neighbours| SHEET.files(source, neighbours)),
    is_never_member: true,
    ..Format::new("CUE sheet", |source, context| SHEET.open(source, context))
};

pub static SHEET: Sheet = Sheet { format: &FORMAT, read };

fn probe(probe: &Probe) -> Claim {
    // UTF-16 has a zero in every other byte.
    let may_be_text =
        probe.head.iter().all(|byte| *byte >= b' ' || b"\0\t\n\r\x1A".contains(byte) || probe.has(0, b"\xFF\xFE"));
    match probe.size {
        Some(size @ ..=sheets::LARGEST) if may_be_text => {
            Claim::Likely.when(probe.bytes(0, size as usize).is_some_and(|bytes| cue_text::is_sheet(&bytes)))
        }
        _ => Claim::No,
    }
}

fn read(source: &Source, neighbours: &Neighbours) -> Result<Disc> {
    source.collect()?;
    let text = cue_text::parse(&source.read(0, sheets::LARGEST as usize)?)?;
    let is_only_file = text.files.len() == 1;
    let part =
        |file: File| Part { file: find(&file, is_only_file, neighbours), content: file.content, tracks: file.tracks };
    Ok(Disc { title: text.title, parts: text.files.into_iter().map(part).collect() })
}

/// The names come from Windows, and from a time before the files were moved or renamed.
fn find(file: &File, is_only_file: bool, neighbours: &Neighbours) -> Result<Neighbour> {
    let path = file.name.replace('\\', "/");
    let is_relative = !path.starts_with('/') && !path.contains(':');
    let mut fault = "which is not there";
    if is_relative && let Some(found) = neighbours.at(Path::new(&path))? {
        // GOG's sheets lead out of their folder. But a stranger's must not pass off any file at all as a track.
        let leads_out = Path::new(&path).components().any(|part| part == Component::ParentDir);
        if !leads_out || is_plainly_track(file, &found.source)? {
            return Ok(found);
        }
        fault = "which lies outside the sheet's folder and is neither a sound file nor whole sectors";
    }
    let mut found = neighbours.named(text::file_name(&path).as_ref())?;
    if found.is_none() && is_only_file {
        found = neighbours.namesake(&["bin"])?;
    }
    found.ok_or_else(|| Error::Missing(format!("The sheet names {}, {fault}", file.name)))
}

fn is_plainly_track(file: &File, source: &Source) -> Result<bool> {
    let size = source.collect()?;
    // Each track may have sectors of its own size, so the last one decides.
    let is_whole_sectors = file
        .tracks
        .last()
        .is_some_and(|last| size > last.bytes.start && (size - last.bytes.start).is_multiple_of(last.sector_size));
    Ok(is_whole_sectors || detect::common_format_of(source)?.is_some())
}
