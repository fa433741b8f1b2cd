// SPDX-License-Identifier: MPL-2.0

//! Which format a file is in, by way of all the formats' probes.

pub mod files;
pub mod foreign;
pub mod search;

use crate::error::{Error, Result};
use crate::log;
use crate::media::{Claim, File, Format, Media, Options, Reader};
use crate::source::{Neighbours, Source};

/// Opens `source` as whichever of the reader's formats it is.
pub fn open(reader: &Reader, source: &Source, options: &Options) -> Result<Media> {
    if options.repeats != Some(0) || options.entry.is_some() {
        source.collect()?;
    }
    if source.read(0, 1)?.is_empty() {
        return Err(Error::empty("the file is empty"));
    }
    let format = Format::identify(reader.formats.iter().copied(), source, Claim::Possible)?;
    match format {
        Some(format) => log::debug!("Of the formats of {}, {} has the surest probe", reader.element, format.name),
        None => log::debug!("No format of {} claims the file", reader.element),
    }
    let Some(format) = format.or(reader.fallback) else {
        return Err(foreign::refusal(reader.element, source));
    };
    let (name, neighbours) = match &options.path {
        Some(path) => (path.to_string_lossy().into(), Neighbours::on_disk(source, path)),
        None => (String::new(), Neighbours::default()),
    };
    File { name, format, source: source.clone(), neighbours, formats: super::all() }.open(options)
}
