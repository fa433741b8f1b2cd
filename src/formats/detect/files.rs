// SPDX-License-Identifier: MPL-2.0

//! Picks the element for a file on disk, with more to go by than a typefinder has.

use super::foreign;
use crate::error::Result;
use crate::formats::{ARCHIVE_READER, READERS};
use crate::log;
use crate::media::{Claim, Format, Probe, Reader, text};
use crate::source::Source;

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
pub fn classify(source: &Source, name: &str) -> Result<Kind> {
    Probe::of_source(source, |probe| {
        let (claim, reader) = surest_reader(probe, name);
        let common_format = foreign::common_format(probe.head);
        if claim > Claim::Possible || (claim == Claim::Possible && common_format.is_none()) {
            return Kind::Ours(reader);
        }
        let is_named_so = |format: &&Format| format.file_names.iter().any(|known| name.eq_ignore_ascii_case(known));
        if let Some(reader) = READERS.iter().find(|reader| reader.formats.iter().any(is_named_so)) {
            return Kind::Ours(reader);
        }
        common_format.map_or(Kind::Unknown(&ARCHIVE_READER), Kind::Foreign)
    })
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
    if format.caps.is_none() {
        return Claim::No;
    }
    let has_extension = || format.extensions.iter().any(|extension| text::has_extension(name, extension));
    match format.probe.map(|claim| claim(probe)) {
        None => Claim::Recognised.when(has_extension()),
        Some(Claim::Possible) => Claim::Possible.when(has_extension()),
        Some(claim) => claim,
    }
}
