// SPDX-License-Identifier: MPL-2.0

//! DMX's songs. They share only their extension with EA's.

use crate::error::Result;
use crate::fields::Fields;
use crate::formats::midi;
use crate::media::{Claim, Context, Format, Media, Probe, text};
use crate::midi::{Recorder, Track, Voice, status};
use crate::source::Source;

pub static FORMAT: Format = Format {
    caps: Some("audio/x-dmx-mus"),
    extensions: &["mus"],
    signatures: &[(SIGNATURE, 0)],
    probe: Some(|probe| Claim::Certain.when(probe.has(0, SIGNATURE))),
    confirm,
    is_recent: true,
    ..Format::new("DMX MUS", open)
};

const SIGNATURE: &[u8] = b"MUS\x1A";
const HEADER: u64 = 16;
const END_OF_SCORE: u8 = 0x60;
/// By MUS's number, from 1.
const CONTROLLERS: [u8; 9] = [0, 1, 7, 10, 11, 91, 93, 64, 67];
/// By MUS's number, from 10.
const MODES: [u8; 5] = [120, 123, 126, 127, 121];

fn confirm(probe: &Probe) -> bool {
    let mut fields = probe.fields();
    let [size, offset, _, _, instruments] =
        [fields.skip(4).u16(), fields.u16(), fields.u16(), fields.u16(), fields.u16()].map(u64::from);
    offset == HEADER + 2 * instruments && probe.bytes(offset + size - 1, 1).is_some_and(|last| last[0] == END_OF_SCORE)
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    let header = source.read_exact(0, HEADER as usize, "the header")?;
    let mut fields = Fields::little(&header);
    let (size, offset) = (u64::from(fields.skip(4).u16()), u64::from(fields.u16()));
    let score = midi::read_song(source, offset, size)?;
    let mut recorder = Recorder::new(source);
    recorder.track(|recorder| read_score(Track::new(&score, source.absolute(offset)), recorder))?;
    let is_raptor = text::has_extension(context.searched_name, "glb");
    let song = recorder.finish(if is_raptor { 70 } else { 140 }, None)?;
    Ok(midi::sole_song(midi::song_of(&song, &score, source, context)?, offset + size, context))
}

fn read_score(mut score: Track, recorder: &mut Recorder) -> Result<()> {
    let mut velocities = [127; 16];
    while !score.is_empty() {
        recorder.step()?;
        let first = score.byte()?;
        let channel = match first & 15 {
            15 => Voice::DRUMS,
            Voice::DRUMS => 15,
            other => other,
        };
        let message = match first & 0x70 {
            0x00 => Some((status::NOTE_OFF, [score.byte()?, 0])),
            0x10 => {
                let (key, velocity) = (score.byte()?, &mut velocities[usize::from(channel)]);
                if key >= 0x80 {
                    *velocity = score.byte()?;
                }
                Some((status::NOTE_ON, [key & 127, *velocity]))
            }
            0x20 => score.byte().map(|bend| Some((status::BEND, [(bend & 1) << 6, bend >> 1])))?,
            0x30 => MODES.get(usize::from(score.byte()?.wrapping_sub(10))).map(|&mode| (status::CONTROLLER, [mode, 0])),
            0x40 => match (score.byte()?, score.byte()?) {
                (0, program) => Some((status::PROGRAM, [program, 0])),
                (number, value) => CONTROLLERS
                    .get(usize::from(number - 1))
                    .map(|&controller| (status::CONTROLLER, [controller, value])),
            },
            END_OF_SCORE => break,
            0x70 => score.byte().map(|_| None)?,
            _ => None,
        };
        if let Some((status, data)) = message {
            recorder.add_voice(Voice::new(status, channel, data))?;
        }
        if first >= 0x80 {
            recorder.wait(score.number()?);
        }
    }
    Ok(())
}
