// SPDX-License-Identifier: MPL-2.0

//! Says what a file is when an element cannot read it.

use super::kinds::common_format;
use crate::error::{Error, Result};
use crate::formats::READERS;
use crate::media::{Claim, Format};
use crate::source::Source;

/// The error for `element` being given `source`.
pub fn refusal(element: &'static str, source: &Source) -> Error {
    describe(source).map_or_else(|error| error, |found| Error::WrongFormat { element, found })
}

fn describe(source: &Source) -> Result<String> {
    let head = source.read(0, 48)?;
    if let Some(name) = common_format(&head) {
        return Ok(format!("it is {name}"));
    }
    for reader in READERS {
        if let Some(format) = Format::identify(reader.formats.iter().copied(), source, Claim::Likely)? {
            return Ok(format!("it is {}, which {} reads", format.name, reader.element));
        }
    }
    Ok(format!("no known header at byte 0, only \"{}\"", head[..head.len().min(8)].escape_ascii()))
}
