// SPDX-License-Identifier: MPL-2.0

//! X-COM's `GM.CAT`.

use super::cat::{self, Entry};
use crate::error::Result;
use crate::fields::Fields;
use crate::formats::midi;
use crate::limits;
use crate::media::{Claim, Collection, Context, Format, Media, Name, Probe, SongEntry, text};
use crate::midi::controller::REVERB;
use crate::midi::{Message, Recorder, Track, Voice, status};
use crate::source::Source;

pub static FORMAT: Format = Format {
    caps: Some("audio/x-xcom-songs"),
    extensions: &["cat"],
    probe: Some(probe),
    is_recent: true,
    ..Format::new("X-COM songs", open)
};

const DIVISION: u16 = 24;
const LARGEST_PROBED: u64 = 64 << 10;
const PLAY_PHRASE: u8 = 0xFE;
const RESTART: u8 = 126;
const SET_TEMPO: u8 = 0;

/// The game's other CAT files have the same directory, so the first song must parse to exactly its size.
fn probe(probe: &Probe) -> Claim {
    let has_song = || {
        let first = cat::entries(probe)?.into_iter().find(|entry| entry.size > 0)?;
        let data = first.data(probe.bytes(first.offset, 1).filter(|_| first.size <= LARGEST_PROBED)?[0]);
        Layout::parse(&probe.bytes(data.start, first.size as usize)?, 0).map(drop)
    };
    Claim::Likely.when(has_song().is_some())
}

struct Layout<'a> {
    /// In quarter notes a minute.
    tempo: u8,
    phrases: Vec<Track<'a>>,
    /// Each with its channel.
    tracks: Vec<(u8, Track<'a>)>,
}

impl<'a> Layout<'a> {
    /// `bytes` lie at `start`.
    fn parse(bytes: &'a [u8], start: u64) -> Option<Self> {
        let block = |fields: &mut Fields<'a>| {
            let size = (fields.u32() as usize).checked_sub(4)?;
            let offset = start + fields.position() as u64;
            Some(Track::new(fields.take(size), offset)).filter(|_| !fields.overran())
        };
        let mut fields = Fields::little(bytes);
        let tempo = fields.u8();
        let phrases = (0..fields.u8()).map(|_| block(&mut fields)).collect::<Option<_>>()?;
        let tracks: Vec<_> =
            (0..fields.u8()).map(|_| Some((fields.u8(), block(&mut fields)?))).collect::<Option<_>>()?;
        (tempo > 0 && !tracks.is_empty() && fields.is_empty()).then_some(Self { tempo, phrases, tracks })
    }
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    source.collect()?;
    let entries =
        Probe::of_source(source, cat::entries)?.ok_or_else(|| source.malformed("no directory of songs", 0))?;
    let mut collection = Collection::new(source);
    for (entry, number) in entries.iter().zip(1..).filter(|(entry, _)| entry.size > 0) {
        let song = collection.keep(|| format!("song {number}"), read_song(source, entry, context))?;
        collection.media.songs.extend(song);
    }
    collection.finish("no song has notes")
}

fn read_song(source: &Source, entry: &Entry, context: &Context) -> Result<SongEntry> {
    let name_length = source.read_exact(entry.offset, 1, "a song's name")?[0];
    let name = text::dos(&source.read_exact(entry.offset + 1, name_length.into(), "a song's name")?);
    let start = entry.data(name_length).start;
    let bytes = midi::read_song(source, start, entry.size)?;
    let layout = Layout::parse(&bytes, source.absolute(start))
        .ok_or_else(|| source.malformed("a song whose blocks do not add up to its size", start))?;

    let (mut recorder, mut restart) = (Recorder::new(source), None);
    for (channel, track) in &layout.tracks {
        let mut part = Part { phrases: &layout.phrases, channel: *channel, program: 0, restart: &mut restart };
        recorder.track(|recorder| part.play(track.clone(), recorder, 0))?;
    }
    let song = recorder.finish_with_tempo(DIVISION, microseconds(layout.tempo.into()), restart.map(|end| 0..end))?;
    let mut song = midi::song_of(&song, &bytes, source, context)?;
    song.sound.name = Name { is_title: true, ..Name::new(text::non_empty(name)) };
    Ok(song)
}

/// For one of `tempo` quarter notes a minute, as far as a MIDI file can hold it.
fn microseconds(tempo: u32) -> u32 {
    (60_000_000 / tempo).min(0xFF_FFFF)
}

/// One track, with the phrases that it plays.
struct Part<'a> {
    phrases: &'a [Track<'a>],
    channel: u8,
    program: u8,
    restart: &'a mut Option<u64>,
}

impl Part<'_> {
    fn play(&mut self, mut block: Track, recorder: &mut Recorder, depth: u64) -> Result<()> {
        limits::PHRASE_DEPTH.check(depth)?;
        while !block.is_empty() {
            recorder.step()?;
            recorder.wait(block.number()?);
            match block.status()? {
                0xFD | 0xFF => break,
                PLAY_PHRASE => {
                    let number = block.byte()?;
                    let phrase = self.phrases.get(usize::from(number));
                    let phrase =
                        phrase.ok_or_else(|| block.malformed(format!("a call of the missing phrase {number}")))?;
                    self.play(phrase.clone(), recorder, depth + 1)?;
                }
                first @ (0x80..=0x9F | 0xB0..=0xCF | 0xE0..=0xEF) => {
                    let voice = block.voice(first)?;
                    if (voice.status, voice.data[0]) == (status::PROGRAM, RESTART) {
                        self.restart.get_or_insert(recorder.tick);
                        break;
                    }
                    self.translate(voice).map_or(Ok(()), |message| recorder.add(message))?;
                }
                other => return Err(block.bad_status(other)),
            }
        }
        Ok(())
    }

    fn translate(&mut self, voice: Voice) -> Option<Message> {
        let data = match (voice.status, voice.data) {
            (status::NOTE_ON | status::NOTE_OFF, [key, velocity]) => {
                [key, ((u16::from(velocity) * self.level()) >> 7) as u8]
            }
            (status::PROGRAM, [program, _]) => {
                self.program = program;
                [if matches!(program, 63 | 87) { 62 } else { program }, 0]
            }
            (status::CONTROLLER, [SET_TEMPO, 0] | [RESTART, _]) => return None,
            (status::CONTROLLER, [SET_TEMPO, half]) => return Some(Message::Tempo(microseconds(2 * u32::from(half)))),
            (status::CONTROLLER, [REVERB, _]) => [REVERB, 30],
            (_, data) => data,
        };
        Some(Message::Voice(Voice::new(voice.status, self.channel, data)))
    }

    /// Out of 128.
    fn level(&self) -> u16 {
        match self.program {
            _ if self.channel == Voice::DRUMS => 80,
            36 => 70,
            31 => 80,
            18 => 85,
            5 | 11 | 28 | 29 | 35 | 50 | 66 => 90,
            73 => 95,
            30 => 110,
            87 => 115,
            57 | 61 => 120,
            63 => 127,
            _ => 100,
        }
    }
}
