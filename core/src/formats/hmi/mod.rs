// SPDX-License-Identifier: MPL-2.0

//! The songs of Human Machine Interfaces' Sound Operating System: HMP, and the later HMI.

mod early;
mod late;

use std::ops::RangeInclusive;

pub use self::early::HMP;
pub use self::late::HMI;
use crate::error::Result;
use crate::midi::{Recorder, Song};
use crate::source::Source;

const DRIVER_CONTROLLERS: RangeInclusive<u8> = 102..=119;
/// General MIDI, the MPU-401 and the AWE32.
const WANTED_DEVICES: [u32; 3] = [0xA000, 0xA001, 0xA008];

/// The earliest of each.
#[derive(Default)]
struct LoopMarks {
    start: Option<u64>,
    end: Option<u64>,
}

fn mark(earliest: &mut Option<u64>, tick: u64) {
    *earliest = Some(earliest.map_or(tick, |earlier| earlier.min(tick)));
}

/// A track, and the sound cards that it is for.
struct Listed<T> {
    devices: Vec<u32>,
    track: T,
}

impl<T> Listed<T> {
    fn is_for_general_midi(&self) -> bool {
        self.devices.first() == Some(&0) || self.devices.iter().any(|device| WANTED_DEVICES.contains(device))
    }
}

/// Of the tracks for General MIDI, or of all if those have no notes.
fn record<T>(
    source: &Source,
    ticks_per_second: u32,
    tracks: &[Listed<T>],
    mut read: impl FnMut(&T, &mut Recorder, &mut LoopMarks) -> Result<()>,
) -> Result<Song> {
    if !(1..=1000).contains(&ticks_per_second) {
        return Err(source.malformed(format!("a song of {ticks_per_second} ticks a second"), 0));
    }
    let mut record_where = |is_kept: fn(&Listed<T>) -> bool| {
        let (mut recorder, mut marks) = (Recorder::new(source), LoopMarks::default());
        for listed in tracks {
            recorder.is_muted = !is_kept(listed);
            recorder.track(|recorder| read(&listed.track, recorder, &mut marks))?;
        }
        recorder.finish(ticks_per_second as u16, marks.start.zip(marks.end).map(|(start, end)| start..end))
    };
    let song = record_where(Listed::is_for_general_midi)?;
    if song.has_notes() { Ok(song) } else { record_where(|_| true) }
}
