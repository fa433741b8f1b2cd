// SPDX-License-Identifier: MPL-2.0

//! Which format a file is in, by way of all the formats' probes.

pub mod files;
pub(crate) mod foreign;
pub mod kinds;
pub mod search;

use crate::error::{Error, Result};
use crate::log;
use crate::media::{Claim, File, Format, Media, Name, Options, Probe, Reader, text};
use crate::source::{Neighbours, Source};

/// Opens `source` as whichever of the reader's formats it is.
pub fn open(reader: &Reader, source: &Source, options: &Options) -> Result<Media> {
    if options.repeats != Some(0) || options.entry.is_some() {
        source.collect()?;
    }
    if source.read(0, 1)?.is_empty() {
        return Err(Error::empty("the file is empty"));
    }
    let (name, neighbours) = match &options.path {
        Some(path) => (path.to_string_lossy().into(), Neighbours::among_inputs(source, path, options.inputs.clone())),
        None => (String::new(), Neighbours::default()),
    };
    let format = choose(reader, source, &name, &neighbours)?.ok_or_else(|| foreign::refusal(reader.element, source))?;
    File { name: Name::new(Some(name)), format, source: source.clone(), neighbours, formats: super::all() }
        .open(options)
}

/// Opens a loose file in a format that we otherwise play only as a member. `None` if it is in none of those.
pub fn open_common(source: &Source, options: &Options) -> Result<Option<Media>> {
    let is_sound = |format: &&Format| !std::ptr::eq(*format, &super::midi::standard::FORMAT);
    let Some(format) = common_format_of(source)?.filter(is_sound) else { return Ok(None) };
    let (name, neighbours) = (Name::default(), Neighbours::default());
    File { name, format, source: source.clone(), neighbours, formats: super::all() }.open(options).map(Some)
}

pub(crate) fn common_format_of(source: &Source) -> Result<Option<&'static Format>> {
    Format::identify(super::all().iter().copied().filter(|format| format.is_common), source, Claim::Certain)
}

/// Which of the reader's formats the file is in.
fn choose(reader: &Reader, source: &Source, name: &str, neighbours: &Neighbours) -> Result<Option<&'static Format>> {
    if let Some(format) = known_by_name(reader, name, neighbours)?
        && (format.name_outranks_content
            || Format::identify(reader.formats.iter().copied(), source, Claim::Recognised)?.is_none())
    {
        log::debug!("Of the formats of {}, the file has the name of {}", reader.element, format.name);
        return Ok(Some(format));
    }
    let format = Format::identify(reader.formats.iter().copied(), source, Claim::Possible)?;
    match format {
        Some(format) => log::debug!("Of the formats of {}, {} has the surest probe", reader.element, format.name),
        None => log::debug!("No format of {} claims the file", reader.element),
    }
    // The search gives a weak claim its chance too, but does not stop at it.
    if let Some(format) = format
        && std::ptr::eq(reader, &super::ARCHIVE_READER)
        && !format.has_extension_of(name)
        && Probe::of_source(source, |probe| format.claim(probe))? == Claim::Possible
    {
        return Ok(reader.fallback);
    }
    Ok(format.or(reader.fallback))
}

fn known_by_name(reader: &Reader, name: &str, neighbours: &Neighbours) -> Result<Option<&'static Format>> {
    for &format in reader.formats {
        if (format.is_known_by_name)(text::file_name(name), neighbours)? {
            return Ok(Some(format));
        }
    }
    Ok(None)
}
