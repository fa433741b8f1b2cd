// SPDX-License-Identifier: MPL-2.0

//! What the lists of tracks share that are files of their own, beside their image.

use std::path::Path;

use super::tracks::{self, Disc};
use super::{alcohol, clonecd, cue};
use crate::error::{Error, Result};
use crate::media::{Claim, Context, Format, Media, Probe};
use crate::source::{Neighbour, Neighbours, Source};

pub const LARGEST: u64 = 128 << 10;

pub struct Sheet {
    pub format: &'static Format,
    pub read: fn(&Source, &Neighbours) -> Result<Disc>,
}

/// Of several for one image, the first is best.
pub static SHEETS: [&Sheet; 3] = [&cue::SHEET, &clonecd::SHEET, &alcohol::SHEET];

impl Sheet {
    pub fn open(&self, source: &Source, context: &Context) -> Result<Media> {
        tracks::check_is_loose(context)?;
        (self.read)(source, context.neighbours)?.open(source, context)
    }

    pub fn files(&self, source: &Source, neighbours: &Neighbours) -> Result<Vec<Neighbour>> {
        Ok((self.read)(source, neighbours)?.into_files())
    }
}

/// The image that has the sheet's name with `extension`.
pub fn image_beside(neighbours: &Neighbours, extension: &str) -> Result<Neighbour> {
    let name = Path::new(neighbours.own_name()).with_extension(extension);
    let missing = || Error::Missing(format!("The sheet's image, {}, is not beside it", name.display()));
    neighbours.namesake(&[extension])?.ok_or_else(missing)
}

/// Warns, and says so, if a sheet beside `image` names it and has audio tracks.
pub fn warn_of_music(image: &Source, neighbours: &Neighbours) -> Result<bool> {
    let names = neighbours.names()?;
    for sheet in SHEETS {
        for name in names.iter().filter(|name| sheet.format.has_extension_of(&name.to_string_lossy())) {
            let Ok(Some(file)) = neighbours.named(name) else { continue };
            if Probe::of_source(&file.source, |probe| sheet.format.claim(probe))? == Claim::No {
                continue;
            }
            let Ok(disc) = (sheet.read)(&file.source, &neighbours.of_sibling(name)) else { continue };
            let is_image = |part: &Neighbour| neighbours.own_name().eq_ignore_ascii_case(&part.name);
            if disc.has_music() && disc.into_files().iter().any(is_image) {
                image.warn(format!("The disc's music needs the sheet: give {} instead of this file", file.name));
                return Ok(true);
            }
        }
    }
    Ok(false)
}
