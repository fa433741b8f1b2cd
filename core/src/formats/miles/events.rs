// SPDX-License-Identifier: MPL-2.0

//! The events of one XMI sequence.

use std::ops::{Range, RangeInclusive};

use crate::error::Result;
use crate::limits;
use crate::midi::{Message, Recorder, Song, Stored, Track, Voice, status};
use crate::source::Source;

/// Whatever its tempo events say.
const TICKS_PER_SECOND: u16 = 120;
/// Real sequences trail minutes of silence.
const LONGEST_SILENCE: u64 = 240;
const DRIVER_CONTROLLERS: RangeInclusive<u8> = 110..=120;
const FOR: u8 = 116;
const NEXT: u8 = 117;
const MOST_OPEN_LOOPS: usize = 4;

enum Step<'a> {
    Delay(u8),
    Note(Voice, u32),
    Other(Stored<'a>),
}

fn next_step<'a>(track: &mut Track<'a>) -> Result<Step<'a>> {
    Ok(match track.byte()? {
        delay @ ..0x80 => Step::Delay(delay),
        first if first & 0xF0 == status::NOTE_ON => Step::Note(track.voice(first)?, track.number()?),
        first => Step::Other(track.message(first)?),
    })
}

/// Whether it has a system exclusive message for Roland's model 0x16.
pub fn addresses_mt32(mut track: Track) -> bool {
    loop {
        match next_step(&mut track) {
            Ok(Step::Other(Stored::Message(Message::Exclusive { data, .. })))
                if matches!(*data, [0x41, _, 0x16, ..]) =>
            {
                return true;
            }
            Ok(Step::Other(Stored::End)) | Err(_) => return false,
            Ok(_) => {}
        }
    }
}

struct OpenLoop<'a> {
    body: Track<'a>,
    tick: u64,
    /// This one included. `None` for ever.
    passes_left: Option<u8>,
}

#[derive(Default)]
struct Loops<'a> {
    open: Vec<OpenLoop<'a>>,
    /// The first endless one.
    of_song: Option<Range<u64>>,
}

impl<'a> Loops<'a> {
    fn obey(&mut self, [controller, value]: [u8; 2], track: &mut Track<'a>, tick: u64) {
        if controller == FOR && self.open.len() < MOST_OPEN_LOOPS {
            let passes_left = Some(value).filter(|passes| !matches!(passes, 0 | 127));
            self.open.push(OpenLoop { body: track.clone(), tick, passes_left });
        } else if controller == NEXT
            && value >= 64
            && let Some(innermost) = self.open.pop()
        {
            match innermost.passes_left {
                Some(passes @ 2..) => {
                    *track = innermost.body.clone();
                    self.open.push(OpenLoop { passes_left: Some(passes - 1), ..innermost });
                }
                None if innermost.tick < tick && self.of_song.is_none() => self.of_song = Some(innermost.tick..tick),
                _ => {}
            }
        }
    }
}

pub fn read(track: Track, source: &Source) -> Result<Song> {
    let (mut recorder, mut loops) = (Recorder::new(source), Loops::default());
    recorder.track(|recorder| unroll(track, recorder, &mut loops))?;
    let last_heard = recorder.last_note_off().max(loops.of_song.as_ref().map_or(0, |looped| looped.end));
    recorder.end = recorder.end.min(last_heard + LONGEST_SILENCE);
    recorder.finish(TICKS_PER_SECOND, loops.of_song)
}

fn unroll<'a>(mut track: Track<'a>, recorder: &mut Recorder, loops: &mut Loops<'a>) -> Result<()> {
    while !track.is_empty() {
        let step = next_step(&mut track)?;
        // Time has a limit of its own.
        if !matches!(step, Step::Delay(1..)) {
            recorder.step()?;
        }
        match step {
            Step::Delay(ticks) => {
                recorder.wait(ticks);
                limits::SONG_SECONDS.check(recorder.tick / u64::from(TICKS_PER_SECOND))?;
            }
            Step::Note(note, ticks) => recorder.add_note(note, ticks.max(1).into())?,
            Step::Other(Stored::Message(Message::Voice(voice)))
                if voice.controller().is_some_and(|controller| DRIVER_CONTROLLERS.contains(&controller)) =>
            {
                loops.obey(voice.data, &mut track, recorder.tick)
            }
            Step::Other(Stored::Message(message)) => recorder.add(message)?,
            Step::Other(Stored::Meta { .. }) => {}
            Step::Other(Stored::End) => break,
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::midi::file;

    #[test]
    fn an_endless_loop_becomes_markers() -> Result<()> {
        let events = b"\xC1\x05\xB1\x74\x00\x91\x3C\x64\x81\x7F\x7F\x11\xB1\x75\x7F\xFF\x2F\x00";
        let written = file::write(&read(Track::new(events, 0), &Source::from_bytes(Vec::new()))?);
        let track = b"\0\xFF\x51\x03\x0F\x42\x40\0\xFF\x06\x09loopStart\0\xC1\x05\0\x91\x3C\x64\
                      \x81\x10\xFF\x06\x07loopEnd\x6F\x81\x3C\0\0\xFF\x2F\0";
        assert_eq!(written, [&b"MThd\0\0\0\x06\0\0\0\x01\0\x78MTrk\0\0\0\x2F"[..], track].concat());
        Ok(())
    }
}
