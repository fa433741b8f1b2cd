// SPDX-License-Identifier: MPL-2.0

//! Picks the element for a file on disk, with more to go by than a typefinder has.

use std::path::{Path, PathBuf};

use super::kinds;
use crate::error::Result;
use crate::formats::{self, ARCHIVE_READER, READERS};
use crate::log;
use crate::media::{Claim, Context, Format, Probe, Reader};
use crate::source::{Cancellable, Location, Neighbours, Source};

#[derive(Clone, Copy)]
pub enum Kind {
    /// This element reads it, or can say why not.
    Ours(&'static Reader),
    /// This element may find sounds inside it.
    Unknown(&'static Reader),
    /// A common format that other software is for.
    Foreign(&'static str),
}

/// `source` reads the file called `name`.
pub fn classify(source: &Source, name: &str, neighbours: &Neighbours) -> Result<Kind> {
    let ((claim, reader), common_format) =
        Probe::of_source(source, |probe| (surest_reader(probe, name), kinds::common_format(probe.head)))?;
    if claim > Claim::Possible {
        return Ok(Kind::Ours(reader));
    }
    for &reader in READERS {
        if super::known_by_name(reader, name, neighbours)?.is_some() {
            return Ok(Kind::Ours(reader));
        }
    }
    Ok(match common_format {
        Some(format) => Kind::Foreign(format),
        None if claim == Claim::Possible => Kind::Ours(reader),
        None => Kind::Unknown(&ARCHIVE_READER),
    })
}

/// The format of a file on a disc: as if it had been copied to a folder, but with WAV and Ogg too.
pub fn identify(source: &Source, context: &Context) -> Result<Option<&'static Format>> {
    match classify(source, context.name, context.neighbours)? {
        Kind::Ours(reader) | Kind::Unknown(reader) => super::choose(reader, source, context.name, context.neighbours),
        Kind::Foreign(_) => super::common_format_of(source),
    }
}

/// The files that play as a part of the one at `path`. Only those with a telling extension are looked into.
pub fn parts_of(path: &Path, cancellable: &Cancellable) -> Result<Vec<PathBuf>> {
    let name = path.to_string_lossy();
    let mut paths = Vec::new();
    for format in formats::all() {
        let Some(parts) = format.parts else { continue };
        if !format.has_extension_of(&name) {
            continue;
        }
        let source = Source::from_file(path, cancellable.clone())?;
        if Probe::of_source(&source, |probe| format.claim(probe))? == Claim::No {
            continue;
        }
        for part in parts(&source, &Neighbours::on_disk(&source, path))? {
            if let Location::Disk(path) = part.location {
                paths.push(path);
            }
        }
    }
    Ok(paths)
}

/// The sheet beside the image at `path` that names it and has music for it.
pub fn sheet_with_music(path: &Path, source: &Source) -> Result<Option<PathBuf>> {
    // Spares most files a look through their folder.
    let is_whole_sectors = |size: u64| [2048, 2336, 2352, 2448].iter().any(|&sector| size.is_multiple_of(sector));
    if !source.size().is_some_and(|size| size > 0 && is_whole_sectors(size)) {
        return Ok(None);
    }
    formats::disc::cue::with_music_for(path, source)
}

fn surest_reader(probe: &Probe, name: &str) -> (Claim, &'static Reader) {
    let mut best = (Claim::No, &ARCHIVE_READER);
    for &reader in READERS {
        for format in reader.formats {
            let claim = claim_with_name(format, probe, name);
            if claim > best.0 {
                log::debug!("The probe for {} says {claim:?} of {name}", format.name);
                best = (claim, reader);
            }
            if claim == Claim::Certain {
                return best;
            }
        }
    }
    best
}

/// A weak claim counts only where the extension agrees.
fn claim_with_name(format: &Format, probe: &Probe, name: &str) -> Claim {
    // Loose files in these are for other software.
    if format.is_common {
        return Claim::No;
    }
    match format.probe.map(|claim| claim(probe)) {
        None => Claim::Recognised.when(format.has_extension_of(name)),
        Some(Claim::Possible) => Claim::Possible.when(format.has_extension_of(name)),
        Some(claim) => claim,
    }
}
