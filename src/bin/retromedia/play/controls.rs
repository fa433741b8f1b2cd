// SPDX-License-Identifier: MPL-2.0

//! The status line, and what the keys do.

use anyhow::Result;
use console::Term;
use gst::prelude::*;
use gstretromedia::clock::{clock_time, exact_time};
use retromedia_core::playback::{Chapters, Looping, Player};
use retromedia_core::time::Time;

use super::keys::{Key, Keyboard};
use super::{Ending, keys};
use crate::pipeline::Pipeline;
use crate::terminal;

/// Later than this into a sound, "previous" goes to its own start.
const JUST_BEGUN_SECONDS: u64 = 2;

/// Where the file is among those that are played.
#[derive(Clone, Copy)]
pub struct Around {
    pub is_first: bool,
    pub is_last: bool,
}

pub struct Controls {
    around: Around,
    keyboard: Keyboard,
    chapters: Chapters,
    looping: Looping,
    duration: Option<Time>,
    /// The last that is known: during a seek, the pipeline cannot tell.
    position: Time,
    is_paused: bool,
}

impl Controls {
    /// `None` unless this is a terminal.
    pub fn new(player: &Player, around: Around) -> Option<Self> {
        let keyboard = Keyboard::new()?;
        if keyboard.is_in_foreground() {
            terminal::say(keys::HELP);
        }
        let (chapters, looping, duration) = (player.chapters().clone(), player.looping(), player.duration());
        Some(Self { around, keyboard, chapters, looping, duration, position: Time::ZERO, is_paused: false })
    }

    /// `None` as long as the user stays with this file.
    pub fn update(&mut self, pipeline: &Pipeline) -> Result<Option<Ending>> {
        if let Some(position) = pipeline.bin.query_position() {
            self.position = exact_time(position);
        }
        for key in self.keyboard.pressed() {
            match key {
                Key::Quit => return Ok(Some(Ending::Quit)),
                Key::Pause => self.is_paused = !self.is_paused,
                Key::Seek { seconds } if seconds < 0 => {
                    self.seek(pipeline, self.position - Time::SECOND * seconds.unsigned_abs());
                }
                Key::Seek { seconds } => self.seek(pipeline, self.position + Time::SECOND * seconds.unsigned_abs()),
                Key::Next => match self.sound_at(self.position) + 1 {
                    next if next >= self.chapters.len() && !self.around.is_last => return Ok(Some(Ending::Next)),
                    next => self.go_to_sound(pipeline, next),
                },
                Key::Previous => match self.previous_sound() {
                    None if !self.around.is_first => return Ok(Some(Ending::Previous)),
                    previous => self.go_to_sound(pipeline, previous.unwrap_or(0)),
                },
            }
        }
        self.steer(pipeline)?;
        self.show(&self.status());
        Ok(None)
    }

    /// One change of state at a time: a pipeline that is told to pause while it starts may never play again.
    fn steer(&mut self, pipeline: &Pipeline) -> Result<()> {
        let (Ok(gst::StateChangeSuccess::Success), state, _) = pipeline.bin.state(gst::ClockTime::ZERO) else {
            return Ok(());
        };
        // Ctrl-Z pauses first, so that the clock does not run on meanwhile.
        let wants_suspension = self.keyboard.wants_suspension();
        let wanted = if self.is_paused || wants_suspension { gst::State::Paused } else { gst::State::Playing };
        if state != wanted {
            pipeline.set_state(wanted)?;
        } else if wants_suspension {
            self.keyboard.suspend();
        }
        Ok(())
    }

    /// Replaces the current line.
    fn show(&self, text: &str) {
        if self.keyboard.is_in_foreground() {
            let terminal = Term::stdout();
            // If the terminal has gone, the keyboard says so.
            let _ = terminal.clear_line().and_then(|()| terminal.write_str(text));
        }
    }

    fn seek(&mut self, pipeline: &Pipeline, target: Time) {
        let target = target.min(self.duration.unwrap_or(Time::MAX));
        if pipeline.bin.seek_simple(gst::SeekFlags::FLUSH | gst::SeekFlags::ACCURATE, clock_time(target)).is_ok() {
            self.position = exact_time(clock_time(target));
        }
    }

    /// Where `time` is in the file, whichever repeat it belongs to.
    fn in_file(&self, time: Time) -> Time {
        time - self.looping.at(time).shift
    }

    fn sound_at(&self, time: Time) -> usize {
        self.chapters.partition_point(|chapter| chapter.start <= self.in_file(time)).saturating_sub(1)
    }

    /// `None` if it is in the file before.
    fn previous_sound(&self) -> Option<usize> {
        let current = self.sound_at(self.position);
        let start = self.chapters.get(current).map_or(Time::ZERO, |chapter| chapter.start);
        let has_just_begun = self.in_file(self.position) < start + Time::SECOND * JUST_BEGUN_SECONDS;
        if has_just_begun { current.checked_sub(1) } else { Some(current) }
    }

    fn go_to_sound(&mut self, pipeline: &Pipeline, index: usize) {
        if let Some(chapter) = self.chapters.get(index) {
            self.seek(pipeline, self.looping.at(self.position).shift + chapter.start);
        }
    }

    fn status(&self) -> String {
        let mut line = minutes(self.position);
        if let Some(duration) = self.duration {
            line += &format!(" / {}", minutes(duration));
        }
        if self.is_paused {
            line += "  paused";
        }
        if self.chapters.len() > 1 {
            let chapter = &self.chapters[self.sound_at(self.position)];
            line += &format!("  sound {} of {}: {}", chapter.number, self.chapters.len(), chapter.title());
        }
        // A line that wraps could not be drawn over.
        let columns = usize::from(Term::stdout().size().1.max(2));
        console::truncate_str(&terminal::printable(line), columns - 1, "").into()
    }
}

impl Drop for Controls {
    fn drop(&mut self) {
        self.show("");
    }
}

fn minutes(time: Time) -> String {
    let tenths = time.nanos() / 100_000_000;
    format!("{}:{:02}.{}", tenths / 600, tenths / 10 % 60, tenths % 10)
}
