// SPDX-License-Identifier: MPL-2.0

//! HMP, and HMQ, which is the same for FM cards.

use super::{DRIVER_CONTROLLERS, Listed, LoopMarks, mark};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::formats::midi::{self, versions};
use crate::limits;
use crate::media::{Claim, Context, Format, Media, Probe};
use crate::midi::{Message, Recorder, Stored, Track};
use crate::source::Source;

pub static HMP: Format = Format {
    caps: Some("audio/x-hmi-hmp"),
    extensions: &["hmp", "hmq"],
    signatures: &[(SIGNATURE, 0)],
    probe: Some(probe),
    is_recent: true,
    ..Format::new("HMI HMP", open)
};

const SIGNATURE: &[u8] = b"HMIMIDIP";
const OTHER_LAYOUT: &[u8] = b"HMIMIDIR";
const DEVICES: usize = 0x80;
const DEVICES_PER_TRACK: usize = 5;
const TRACK_HEADER: u64 = 12;
const LOOP_START: u8 = 109;
const LOOP_END: u8 = 111;

fn probe(probe: &Probe) -> Claim {
    Claim::Certain.when(probe.has(0, SIGNATURE)).max(Claim::Recognised.when(probe.has(0, OTHER_LAYOUT)))
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    if versions::is_left_out(context)? {
        return Ok(Media::default());
    }
    source.collect()?;
    let name = source.read(0, 14)?;
    if name.starts_with(OTHER_LAYOUT) {
        return Err(Error::unsupported("a song in the layout HMIMIDIR"));
    }
    let header = source.read_exact(0, if name.ends_with(b"013195") { 0x388 } else { 0x308 }, "the header")?;
    let mut fields = Fields::little(&header);
    let (count, ticks_per_second) = (fields.skip(0x30).u32(), fields.skip(4).u32());
    if !(1..=32).contains(&count) {
        return Err(source.malformed(format!("a song of {count} tracks"), 0x30));
    }
    let (mut devices, mut tracks, mut offset) = (Fields::little(&header[DEVICES..]), Vec::new(), header.len() as u64);
    for _ in 0..count {
        let Some(size) = source.end_at_damage(track_size(source, offset).map(Some))? else { break };
        let events = midi::read_song(source, offset + TRACK_HEADER, size - TRACK_HEADER)?;
        let devices = (0..DEVICES_PER_TRACK).map(|_| devices.u32()).collect();
        offset += TRACK_HEADER;
        let next = offset + events.len() as u64;
        limits::SONG_BYTES.check(next)?;
        tracks.push(Listed { devices, track: (events, source.absolute(offset)) });
        offset = next;
    }
    let song = super::record(source, ticks_per_second, &tracks, |(events, start), recorder, marks| {
        read_track(Track::new(events, *start), recorder, marks)
    })?;
    let stored = source.read(0, offset as usize)?;
    Ok(midi::sole_song(midi::song_of(&song, &stored, source, context)?, offset, context))
}

fn track_size(source: &Source, offset: u64) -> Result<u64> {
    match Fields::little(&source.read_exact(offset, TRACK_HEADER as usize, "a track's header")?).skip(4).size() {
        size @ ..TRACK_HEADER => Err(source.malformed(format!("a track of {size} bytes"), offset)),
        size => Ok(size),
    }
}

/// The lowest seven bits come first, and bit 7 marks the last byte.
fn read_delay(track: &mut Track) -> Result<u64> {
    let mut delay = 0;
    for place in 0..5 {
        let byte = track.byte()?;
        delay |= u64::from(byte & 127) << (7 * place);
        if byte >= 0x80 {
            return Ok(delay);
        }
    }
    Err(track.malformed("a delay without an end".into()))
}

fn read_track(mut track: Track, recorder: &mut Recorder, marks: &mut LoopMarks) -> Result<()> {
    while !track.is_empty() {
        recorder.step()?;
        recorder.wait(read_delay(&mut track)?);
        let status = track.status()?;
        match track.message(status)? {
            Stored::Message(Message::Voice(voice)) => match voice.controller() {
                Some(LOOP_START) => mark(&mut marks.start, recorder.tick),
                Some(LOOP_END) => mark(&mut marks.end, recorder.tick),
                Some(controller) if DRIVER_CONTROLLERS.contains(&controller) => {}
                _ => recorder.add_voice(voice)?,
            },
            Stored::Message(message) => recorder.add(message)?,
            Stored::Meta { .. } => {}
            Stored::End => break,
        }
    }
    Ok(())
}
