// SPDX-License-Identifier: MPL-2.0

//! Standard MIDI Files and RMI, as members of archives. Loose ones are for the stock elements.

use super::rendition;
use crate::error::Result;
use crate::media::{Claim, Context, Format, Media, Probe};
use crate::midi::file;
use crate::source::Source;

pub static FORMAT: Format = Format {
    extensions: &["mid", "rmi"],
    signatures: &[(file::SIGNATURE, 0)],
    probe: Some(|probe| Claim::Certain.when(probe.has(0, file::SIGNATURE) || is_rmi(probe))),
    is_common: true,
    is_recent: true,
    ..Format::new("Standard MIDI File", open)
};

const RMI_HEADER: usize = 20;

fn is_rmi(probe: &Probe) -> bool {
    probe.has(0, b"RIFF") && probe.has(8, b"RMIDdata") && probe.has(RMI_HEADER, file::SIGNATURE)
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    source.collect()?;
    let start = if Probe::of_source(source, is_rmi)? { RMI_HEADER as u64 } else { 0 };
    let (song, length) = file::read(&source.window(start, u64::MAX))?;
    let file = source.window(start, length);
    let stored = file.read(0, length as usize)?;
    Ok(super::sole_song(rendition::with_file(&song, file, &stored, context)?, start + length, context))
}
