// SPDX-License-Identifier: MPL-2.0

//! Nero's `.nrg`: one file, with the list of its tracks at the end.

use super::tracks::{AUDIO_SECTOR, Disc, FULL_SECTOR, MOST_TRACKS, Track};
use crate::error::Result;
use crate::fields::Fields;
use crate::media::{Claim, Context, Format, Media, Probe};
use crate::source::{Location, Neighbour, Source};

pub static FORMAT: Format = Format {
    extensions: &["nrg"],
    probe: Some(|probe| Claim::Certain.when(find_chunks(probe).is_some())),
    is_never_member: true,
    ..Format::new("Nero image", open)
};

const FOOTER: usize = 12;
/// Before the tracks of a disc that was written at once.
const DISC_HEADER: usize = 22;
const LONGEST_LIST: u64 = 8 << 10;

fn find_chunks(probe: &Probe) -> Option<u64> {
    let footer_start = probe.size.filter(|&size| size > AUDIO_SECTOR && !probe.may_wait)? - FOOTER as u64;
    let footer = probe.bytes(footer_start, FOOTER)?;
    let offset = match footer.split_at(4) {
        (b"NER5", rest) => wide(&mut Fields::big(rest), true),
        (_, rest) => Fields::big(rest.strip_prefix(b"NERO")?).size(),
    };
    (offset < footer_start).then_some(offset)
}

/// The newer chunks have offsets of 64 bits.
fn wide(fields: &mut Fields, is_wide: bool) -> u64 {
    if is_wide { u64::from_be_bytes(fields.array()) } else { fields.size() }
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    source.collect()?;
    let no_list = || source.malformed("a Nero image without a list of tracks", 0);
    let mut offset = Probe::of_source(source, find_chunks)?.ok_or_else(no_list)?;
    let tracks = loop {
        let header = source.read_exact(offset, 8, "Nero's chunks")?;
        let length = Fields::big(&header[4..]).size();
        let body = || source.read_exact(offset + 8, length.min(LONGEST_LIST) as usize, "the list of tracks");
        match &header[..4] {
            id @ (b"DAOX" | b"DAOI") => break written_at_once(&body()?, id == b"DAOX"),
            id @ (b"ETN2" | b"ETNF") => break written_by_track(&body()?, id == b"ETN2"),
            b"END!" => return Err(no_list()),
            _ => offset += 8 + length,
        }
    };
    let image =
        Neighbour { name: context.name.into(), source: source.clone(), location: Location::Disk(context.name.into()) };
    Disc::of_image(Ok(image), tracks).open(source, context)
}

fn track(number: u32, mode: u32, start: u64, end: u64) -> Track {
    const AUDIO: u32 = 7;
    const AUDIO_WITH_SUBCHANNELS: u32 = 0x10;
    // A data track's own sectors tell their size.
    let sector_size = if mode == AUDIO_WITH_SUBCHANNELS { FULL_SECTOR } else { AUDIO_SECTOR };
    Track::in_image(number, matches!(mode, AUDIO | AUDIO_WITH_SUBCHANNELS), sector_size, start..end)
}

fn written_at_once(body: &[u8], is_wide: bool) -> Vec<Track> {
    let entries = body.get(DISC_HEADER..).unwrap_or_default().chunks_exact(if is_wide { 42 } else { 30 });
    let read = |(entry, number)| {
        let mut fields = Fields::big(entry);
        let mode = fields.skip(14).u8();
        let _pause = wide(fields.skip(3), is_wide);
        track(number, mode.into(), wide(&mut fields, is_wide), wide(&mut fields, is_wide))
    };
    entries.take(MOST_TRACKS).zip(1..).map(read).collect()
}

fn written_by_track(body: &[u8], is_wide: bool) -> Vec<Track> {
    let read = |(entry, number)| {
        let mut fields = Fields::big(entry);
        let (start, length) = (wide(&mut fields, is_wide), wide(&mut fields, is_wide));
        track(number, fields.u32(), start, start.saturating_add(length))
    };
    body.chunks_exact(if is_wide { 32 } else { 20 }).take(MOST_TRACKS).zip(1..).map(read).collect()
}
