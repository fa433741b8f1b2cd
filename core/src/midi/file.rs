// SPDX-License-Identifier: MPL-2.0

//! The Standard MIDI File.

use super::{Message, Recorder, Song, Stored, Track, Voice};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::limits;
use crate::source::Source;

pub const SIGNATURE: &[u8] = b"MThd\0\0\0\x06";
const HEADER: usize = 14;
const MARKER: u8 = 6;
const TEMPO: u8 = 0x51;
const DEFAULT_TEMPO: u32 = 500_000;
const LOOP_START: &[u8] = b"loopStart";
const LOOP_END: &[u8] = b"loopEnd";

/// The song, and the length of its file.
pub fn read(source: &Source) -> Result<(Song, u64)> {
    let header = source.read_exact(0, HEADER, "the header")?;
    let mut fields = Fields::big(&header[SIGNATURE.len()..]);
    let (layout, mut tracks_left, division) = (fields.u16(), fields.u16(), fields.u16());
    match (layout, division) {
        (2, _) => return Err(Error::unsupported("a MIDI file of format 2")),
        (_, 0x8000..) => return Err(Error::unsupported("a MIDI file that counts time in video frames")),
        (3.., _) | (_, 0) => {
            return Err(source.malformed(format!("a MIDI file of format {layout} and division {division}"), 8));
        }
        _ => {}
    }
    let (mut recorder, mut markers, mut offset) = (Recorder::new(source), [None; 2], HEADER as u64);
    while tracks_left > 0 {
        let head = source.read(offset, 8)?;
        if head.len() < 8 {
            source.warn(source.truncated("the tracks", offset));
            break;
        }
        let size = Fields::big(&head[4..]).size();
        limits::SONG_BYTES.check(offset + 8 + size)?;
        if head.starts_with(b"MTrk") {
            let bytes = source.read(offset + 8, size as usize)?;
            if (bytes.len() as u64) < size {
                source.warn(source.truncated("a song's track", offset + 8 + bytes.len() as u64));
            }
            let track = Track::new(&bytes, source.absolute(offset + 8));
            recorder.track(|recorder| read_track(track, recorder, &mut markers))?;
            tracks_left -= 1;
        }
        offset += 8 + size;
    }
    let looped = markers[0].zip(markers[1]).map(|(start, end)| start..end);
    Ok((recorder.finish_with_tempo(division, DEFAULT_TEMPO, looped)?, offset))
}

/// `markers` are the start and the end of the loop.
fn read_track(mut track: Track, recorder: &mut Recorder, markers: &mut [Option<u64>; 2]) -> Result<()> {
    while !track.is_empty() {
        recorder.step()?;
        recorder.wait(track.number()?);
        let status = track.status()?;
        match track.message(status)? {
            Stored::Message(message) => recorder.add(message)?,
            Stored::Meta { kind: TEMPO, data } if data.len() == 3 => {
                recorder.add(Message::Tempo(Fields::big(data).u24()))?
            }
            Stored::Meta { kind: MARKER, data: LOOP_START } => markers[0] = markers[0].or(Some(recorder.tick)),
            Stored::Meta { kind: MARKER, data: LOOP_END } => markers[1] = markers[1].or(Some(recorder.tick)),
            Stored::Meta { .. } => {}
            Stored::End => break,
        }
    }
    Ok(())
}

/// A file of format 0, with the loop as markers.
pub fn write(song: &Song) -> Vec<u8> {
    let mut track = TrackWriter::default();
    track.message(0, &Message::Tempo(song.tempo));
    let looped = song.looped.as_ref();
    let (mut start, mut end) = (looped.map(|looped| looped.start), looped.map(|looped| looped.end));
    let mut mark_before = |track: &mut TrackWriter, tick: u64| {
        if let Some(start) = start.take_if(|start| *start <= tick) {
            track.meta(start, MARKER, LOOP_START);
        }
        if let Some(end) = end.take_if(|end| *end < tick) {
            track.meta(end, MARKER, LOOP_END);
        }
    };
    for event in &song.events {
        mark_before(&mut track, event.tick);
        track.message(event.tick, &event.message);
    }
    mark_before(&mut track, u64::MAX);
    track.meta(song.end, Track::END_OF_TRACK, &[]);
    let size = (track.bytes.len() as u32).to_be_bytes();
    [SIGNATURE, &[0, 0, 0, 1], &song.division.to_be_bytes(), b"MTrk", &size, &track.bytes].concat()
}

#[derive(Default)]
struct TrackWriter {
    bytes: Vec<u8>,
    tick: u64,
}

impl TrackWriter {
    fn number(&mut self, number: u64) {
        let highest = number.max(1).ilog2() / 7;
        for place in (0..=highest).rev() {
            self.bytes.push((number >> (7 * place)) as u8 & 127 | if place > 0 { 0x80 } else { 0 });
        }
    }

    fn begin(&mut self, tick: u64, first_bytes: &[u8]) {
        self.number(tick - self.tick);
        self.tick = tick;
        self.bytes.extend(first_bytes);
    }

    fn counted(&mut self, data: &[u8]) {
        self.number(data.len() as u64);
        self.bytes.extend(data);
    }

    fn meta(&mut self, tick: u64, kind: u8, data: &[u8]) {
        self.begin(tick, &[Track::META, kind]);
        self.counted(data);
    }

    fn message(&mut self, tick: u64, message: &Message) {
        match message {
            Message::Voice(voice) => {
                self.begin(tick, &[voice.status | voice.channel]);
                self.bytes.extend(&voice.data[..Voice::data_length(voice.status)]);
            }
            Message::Exclusive { status, data } => {
                self.begin(tick, &[*status]);
                self.counted(data);
            }
            Message::Tempo(tempo) => self.meta(tick, TEMPO, &tempo.to_be_bytes()[1..]),
        }
    }
}
