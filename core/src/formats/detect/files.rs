// SPDX-License-Identifier: MPL-2.0

//! Picks the element for a file on disk, with more to go by than a typefinder has.

use std::path::{Path, PathBuf};

use super::kinds;
use crate::error::Result;
use crate::formats::disc::cue;
use crate::formats::disc::sheets::{self, SHEETS};
use crate::formats::midi::versions;
use crate::formats::{self, ARCHIVE_READER, READERS};
use crate::log;
use crate::media::{Claim, Context, Format, Probe, Reader, text};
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
    let ((claim, reader), common_format) = Probe::of_source(source, |probe| {
        let common_format = kinds::common_format(probe.head);
        // A look at the end of an AVI or the like would unpack all of it, if it lies in a ZIP.
        let is_of_no_use = common_format.is_some() && !is_common_sound(probe);
        let is_asked = |format: &Format| !(is_of_no_use && format.is_never_member) || format.has_extension_of(name);
        (surest_reader(probe, name, is_asked), common_format)
    })?;
    for &reader in READERS {
        for format in reader.formats.iter().filter(|format| claim <= Claim::Possible || format.name_outranks_content) {
            if (format.is_known_by_name)(text::file_name(name), neighbours)? {
                return Ok(Kind::Ours(reader));
            }
        }
    }
    Ok(match common_format {
        _ if claim > Claim::Possible => Kind::Ours(reader),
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

/// Whether the file is in a [recent](Format::is_recent) format of `reader`.
pub fn is_recent(reader: &Reader, source: &Source, path: &Path) -> Result<bool> {
    let format = super::choose(reader, source, &path.to_string_lossy(), &Neighbours::on_disk(source, path))?;
    Ok(format.is_some_and(|format| format.is_recent))
}

/// Whether the file at `path` is a song that lies beside its version for a better sound card.
pub fn is_lesser_version(path: &Path) -> bool {
    versions::has_better(&Neighbours::on_disk(&Source::from_bytes(Vec::new()), path)).unwrap_or(false)
}

/// The files that play as a part of another.
#[derive(Default)]
pub struct Parts {
    pub paths: Vec<PathBuf>,
    /// For a disc's sheet: the lower, the better among several for one image.
    pub sheet_rank: Option<usize>,
}

/// Of the file at `path`. It is looked into only if its extension does not rule that out.
pub fn parts_of(path: &Path, cancellable: &Cancellable) -> Result<Parts> {
    let name = path.to_string_lossy();
    let has_known_extension = formats::all().iter().any(|format| format.has_extension_of(&name));
    // Rips give a CUE sheet any name.
    let may_be = |format: &Format| {
        format.has_extension_of(&name) || (!has_known_extension && std::ptr::eq(format, &cue::FORMAT))
    };
    let mut found = Parts::default();
    for format in formats::all() {
        let Some(parts) = format.parts else { continue };
        let is_named = format.probe.is_none()
            && (format.is_known_by_name)(text::file_name(&name), &Neighbours::default()) == Ok(true);
        if !is_named && !may_be(format) {
            continue;
        }
        let source = Source::from_file(path, cancellable.clone())?;
        if !is_named && Probe::of_source(&source, |probe| format.claim(probe))? == Claim::No {
            continue;
        }
        found.sheet_rank = SHEETS.iter().position(|sheet| std::ptr::eq(sheet.format, *format));
        for part in parts(&source, &Neighbours::on_disk(&source, path))? {
            if let Location::Disk(path) = part.location {
                found.paths.push(path);
            }
        }
    }
    Ok(found)
}

/// Warns if the file at `path` is a track or an image, and a sheet beside it has the disc's music.
pub fn warn_of_sheet(source: &Source, path: &Path) -> Result<()> {
    // Spares most files a look through their folder.
    let is_whole_sectors = |size: u64| [2048, 2336, 2352, 2448].iter().any(|&sector| size.is_multiple_of(sector));
    if source.size().is_some_and(|size| size > 0 && is_whole_sectors(size)) {
        sheets::warn_of_music(source, &Neighbours::on_disk(source, path))?;
    }
    Ok(())
}

fn is_common_sound(probe: &Probe) -> bool {
    formats::all().iter().any(|format| format.is_common && format.claim(probe) > Claim::No)
}

fn surest_reader(probe: &Probe, name: &str, is_asked: impl Fn(&Format) -> bool) -> (Claim, &'static Reader) {
    let mut best = (Claim::No, &ARCHIVE_READER);
    for &reader in READERS {
        for format in reader.formats.iter().filter(|format| is_asked(format)) {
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
