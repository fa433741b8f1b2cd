// SPDX-License-Identifier: MPL-2.0

//! The events of a sound resource.

use crate::error::Result;
use crate::midi::{Recorder, Song, Track, Voice, status};
use crate::source::Source;

const TICKS_PER_SECOND: u16 = 60;
const LONG_DELAY: u8 = 0xF8;
/// It carries cues for the game, and is never played.
const CONTROL_CHANNEL: u8 = 15;
const LOOP_START: u8 = 127;
const DRIVER_CONTROLLERS: [u8; 6] = [75, 76, 78, 80, 82, 96];

#[derive(Clone, Copy)]
pub enum Channels {
    /// One stream has all channels, of which these are wanted.
    Kept([bool; 16]),
    /// This replaces the channel of every message.
    Only(u8),
}

pub struct Streams<'a> {
    recorder: Recorder<'a>,
    loop_start: Option<u64>,
}

impl<'a> Streams<'a> {
    pub const END: u8 = 0xFC;

    pub fn new(source: &'a Source) -> Self {
        Self { recorder: Recorder::new(source), loop_start: None }
    }

    pub fn add(&mut self, track: &mut Track, channels: Channels) -> Result<()> {
        self.recorder.track(|recorder| {
            while let Some(mut voice) = next_voice(track, recorder)? {
                let is_kept = match channels {
                    Channels::Kept(kept) => kept[usize::from(voice.channel)],
                    Channels::Only(channel) => {
                        voice.channel = channel;
                        true
                    }
                };
                match (voice.channel, voice.status, voice.data[0]) {
                    (CONTROL_CHANNEL, status::PROGRAM, LOOP_START) => self.loop_start = Some(recorder.tick),
                    (CONTROL_CHANNEL, ..) | (_, status::KEY_PRESSURE | status::CHANNEL_PRESSURE, _) => {}
                    (_, status::CONTROLLER, controller) if DRIVER_CONTROLLERS.contains(&controller) => {}
                    _ if is_kept => recorder.add_voice(voice)?,
                    _ => {}
                }
            }
            Ok(())
        })
    }

    pub fn finish(self) -> Result<Song> {
        let looped = self.loop_start.map(|start| start..self.recorder.end);
        self.recorder.finish(TICKS_PER_SECOND, looped)
    }
}

/// Has the recorder wait for it. `None` at the end.
fn next_voice(track: &mut Track, recorder: &mut Recorder) -> Result<Option<Voice>> {
    while !track.is_empty() {
        recorder.step()?;
        match track.byte()? {
            Streams::END => break,
            LONG_DELAY => {
                recorder.wait(240_u8);
                continue;
            }
            delay => recorder.wait(delay),
        }
        match track.status()? {
            Streams::END => break,
            Track::EXCLUSIVE => {
                while track.byte()? != Track::END_OF_EXCLUSIVE {
                    recorder.step()?;
                }
            }
            first @ ..Track::EXCLUSIVE => return track.voice(first).map(Some),
            other => return Err(track.bad_status(other)),
        }
    }
    Ok(None)
}
