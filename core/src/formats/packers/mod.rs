// SPDX-License-Identifier: MPL-2.0

//! The packers that belong to no game: ZIP, ARJ and RNC.

pub mod arj;
pub mod rnc;
pub mod zip;

use super::detect::files;
use crate::error::Result;
use crate::media::archive::{self, Directory};
use crate::media::{Context, Media};
use crate::source::Source;

/// As a game's folder, or a disc: its files go by their names too, and unknown ones are searched.
fn open_as_folder(
    source: &Source,
    context: &Context,
    list: impl FnOnce(&mut Directory) -> Result<()>,
) -> Result<Media> {
    let mut media = archive::open(source, context, |directory| {
        directory.identify_file = Some(files::identify);
        list(directory)
    })?;
    media.metadata.is_disc = true;
    Ok(media)
}
