// SPDX-License-Identifier: MPL-2.0

//! Picks the element for a file on disk, with more to go by than a typefinder has.

use std::path::Path;
use std::sync::Arc;

use super::foreign;
use crate::error::Result;
use crate::formats::{ARCHIVE_READER, READERS};
use crate::media::{Claim, Format, Probe, Reader, text};
use crate::source::{Cancellable, DiskFile, Source};

#[derive(Clone, Copy)]
pub enum Kind {
    /// This element reads it, or can say why not.
    Ours(&'static str),
    /// This element may find sounds inside it.
    Unknown(&'static str),
    /// A common format that other software is for.
    Foreign(&'static str),
}

pub fn classify(path: &Path) -> Result<Kind> {
    let source = Source::new(Arc::new(DiskFile::open(path)?), Cancellable::default());
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_named_so = |format: &&Format| format.file_names.iter().any(|known| name.eq_ignore_ascii_case(known));
    let by_name = READERS.iter().find(|reader| reader.formats.iter().any(is_named_so));
    Probe::of_source(&source, |probe| {
        // A weak claim counts only where the extension agrees.
        let claim = |format: &&Format| {
            let has_extension = format.extensions.iter().any(|extension| text::has_extension(&name, extension));
            let claim =
                if format.probe.is_some() { format.claim(probe) } else { Claim::Recognised.when(has_extension) };
            claim.when(format.caps.is_some() && (claim > Claim::Possible || has_extension))
        };
        let surest = |reader: &Reader| reader.formats.iter().map(claim).max().unwrap_or(Claim::No);
        let best = READERS.iter().map(|reader| (surest(reader), reader.element)).rev().max_by_key(|(claim, _)| *claim);
        match (best, by_name, foreign::common_format(probe.head)) {
            (Some((Claim::Recognised | Claim::Likely | Claim::Certain, element)), ..)
            | (Some((Claim::Possible, element)), _, None) => Kind::Ours(element),
            (_, Some(reader), _) => Kind::Ours(reader.element),
            (.., Some(format)) => Kind::Foreign(format),
            _ => Kind::Unknown(ARCHIVE_READER.element),
        }
    })
}
