// SPDX-License-Identifier: MPL-2.0

//! Says what a file is when an element cannot read it.

use crate::error::{Error, Result};
use crate::formats::READERS;
use crate::media::{Claim, Format};
use crate::source::Source;

const COMMON_FORMATS: &[(usize, &[u8], &str)] = &[
    (8, b"WAVE", "a RIFF WAV file"),
    (8, b"AVI ", "an AVI film"),
    (8, b"AIFF", "an AIFF file"),
    (0, b"\x30\x26\xB2\x75\x8E\x66\xCF\x11", "a Microsoft ASF file"),
    (0, b"OggS", "an Ogg file"),
    (0, b"fLaC", "a FLAC file"),
    (0, b"ID3", "an MP3 file"),
    (4, b"ftyp", "an MP4 file"),
    (0, b"MThd", "a MIDI file"),
    (0, b"Extended Module", "an XM module"),
    (0, b"IMPM", "an IT module"),
    (44, b"SCRM", "an S3M module"),
    (20, b"GPAT", "a GIMP pattern"),
    (0, b"Vocaloid Motion Data", "a MikuMikuDance motion"),
    (8, b"MOVE", "a Wing Commander III film"),
    (0, b"BKHD", "a Wwise sound bank"),
    (0, b"PK\x03\x04", "a ZIP archive"),
];

pub fn common_format(head: &[u8]) -> Option<&'static str> {
    let matches = |offset: usize, signature| head.get(offset..).is_some_and(|rest| rest.starts_with(signature));
    COMMON_FORMATS.iter().find(|(offset, signature, _)| matches(*offset, *signature)).map(|(.., name)| *name)
}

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
