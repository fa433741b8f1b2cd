// SPDX-License-Identifier: MPL-2.0

//! HMI, whose notes have durations.

use super::{DRIVER_CONTROLLERS, Listed, LoopMarks, mark};
use crate::error::Result;
use crate::fields::Fields;
use crate::formats::midi;
use crate::limits;
use crate::media::{Claim, Context, Format, Media};
use crate::midi::{Message, Recorder, Stored, Track, status};
use crate::source::Source;

pub static HMI: Format = Format {
    caps: Some("audio/x-hmi"),
    extensions: &["hmi"],
    signatures: &[(SIGNATURE, 0)],
    probe: Some(|probe| Claim::Certain.when(probe.has(0, SIGNATURE))),
    is_recent: true,
    ..Format::new("HMI song", open)
};

const SIGNATURE: &[u8] = b"HMI-MIDISONG061595";
const TRACK_SIGNATURE: &[u8] = b"HMI-MIDITRACK";
const MOST_TRACKS: u32 = 256;
/// No size is stored. Real tracks have less than a tenth of this.
const LONGEST_LAST_TRACK: u64 = 1 << 20;
const TRAILER: u64 = 16;
/// A longer one counts as none, for a song of Daggerfall.
const LONGEST_DELAY: u32 = 0xFFFF;
const DRIVER_EVENT: u8 = 0xFE;

fn open(source: &Source, context: &Context) -> Result<Media> {
    let size = source.collect()?;
    let header = source.read_exact(0, 0xEC, "the header")?;
    let mut fields = Fields::little(&header);
    let (ticks_per_second, count, table) = (fields.skip(0xD4).u16(), fields.skip(14).u32(), fields.size());
    if !(1..=MOST_TRACKS).contains(&count) {
        return Err(source.malformed(format!("a song of {count} tracks"), 0xE4));
    }
    let table = source.read_exact(table, 4 * count as usize, "the table of tracks")?;
    let offsets: Vec<_> = table.chunks(4).map(|entry| Fields::little(entry).size()).collect();
    let length = size.min(offsets.iter().max().unwrap_or(&0) + LONGEST_LAST_TRACK);
    limits::SONG_BYTES.check(length)?;
    let bytes = source.read(0, length as usize)?;

    let mut tracks = Vec::new();
    for offset in offsets {
        tracks.extend(source.end_at_damage(read_track_header(source, offset).map(Some))?);
    }
    let mut end = 0;
    let song = super::record(source, ticks_per_second.into(), &tracks, |&start, recorder, marks| {
        let mut track = Track::new(bytes.get(start as usize..).unwrap_or_default(), source.absolute(start));
        let result = read_track(&mut track, recorder, marks);
        end = length.min(start + track.position() as u64).max(end);
        result
    })?;
    let song = midi::song_of(&song, &bytes[..end as usize], source, context)?;
    Ok(midi::sole_song(song, size.min(end + TRAILER), context))
}

/// With the offset of its events.
fn read_track_header(source: &Source, offset: u64) -> Result<Listed<u64>> {
    let header = source.read_exact(offset, 0x99 + 16, "a track's header")?;
    if !header.starts_with(TRACK_SIGNATURE) {
        return Err(source.malformed("a track without its signature", offset));
    }
    let devices = header[0x99..].chunks(2).map(|device| Fields::little(device).u16().into()).collect();
    Ok(Listed { devices, track: offset + Fields::little(&header[0x57..]).size() })
}

fn read_track(track: &mut Track, recorder: &mut Recorder, marks: &mut LoopMarks) -> Result<()> {
    loop {
        recorder.step()?;
        recorder.wait(Some(track.number()?).filter(|&delay| delay <= LONGEST_DELAY).unwrap_or(0));
        let status = track.status()?;
        if status == DRIVER_EVENT {
            read_driver_event(track, recorder.tick, marks)?;
            continue;
        }
        match track.message(status)? {
            Stored::Message(Message::Voice(note)) if note.status == status::NOTE_ON => {
                recorder.add_note(note, u64::from(track.number()?) + 1)?
            }
            Stored::Message(Message::Voice(voice))
                if voice.controller().is_some_and(|controller| DRIVER_CONTROLLERS.contains(&controller)) => {}
            Stored::Message(message) => recorder.add(message)?,
            Stored::Meta { .. } => {}
            Stored::End => return Ok(()),
        }
    }
}

/// All but the song's loop are branches that the game may take.
fn read_driver_event(track: &mut Track, tick: u64, marks: &mut LoopMarks) -> Result<()> {
    const BRANCH_TARGET: u8 = 0x10;
    const LOOP_START: u8 = 0x14;
    const LOOP_END: u8 = 0x15;
    let kind = track.byte()?;
    let length = match kind {
        BRANCH_TARGET => usize::from(track.take(3)?[2]) + 4,
        0x12 | LOOP_START | 0x16 => 2,
        0x11 | 0x13 | LOOP_END => 6,
        _ => return Err(track.malformed(format!("a driver's event of type {kind:#04X}"))),
    };
    track.take(length)?;
    match kind {
        LOOP_START => mark(&mut marks.start, tick),
        LOOP_END => mark(&mut marks.end, tick),
        _ => {}
    }
    Ok(())
}
