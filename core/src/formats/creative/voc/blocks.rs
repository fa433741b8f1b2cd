// SPDX-License-Identifier: MPL-2.0

//! Follows a VOC file's blocks, going round its repeats without unrolling them.

use std::ops::Range;

use crate::codecs::audio::creative::Variant;
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::media::{FrameJoiner, Run, Runs, text};
use crate::source::Source;
use crate::time::{Length, Time};

const LONGEST_TEXT: usize = 4096;

pub const END: u8 = 0;
pub const SOUND: u8 = 1;
pub const CONTINUATION: u8 = 2;
pub const SILENCE: u8 = 3;
pub const MARKER: u8 = 4;
pub const TEXT: u8 = 5;
pub const REPEAT: u8 = 6;
pub const END_REPEAT: u8 = 7;
pub const EXTENDED: u8 = 8;
pub const NEW_SOUND: u8 = 9;

fn coding(codec: u16) -> Result<Coding> {
    Ok(match codec {
        0 => Coding::Pcm(Pcm::U8),
        1 => Coding::Creative(Variant::FourBit),
        2 => Coding::Creative(Variant::ThreeBit),
        3 => Coding::Creative(Variant::TwoBit),
        4 => Coding::Pcm(Pcm::S16Le),
        6 => Coding::Pcm(Pcm::ALaw),
        7 => Coding::Pcm(Pcm::MuLaw),
        0x200 => Coding::Creative(Variant::Wide),
        other => return Err(Error::unsupported(format!("VOC codec {other:#X}"))),
    })
}

pub fn rate_of(time_constant: u8) -> u32 {
    1_000_000 / (256 - u32::from(time_constant))
}

/// All that a repeat goes back to.
#[derive(Clone, Default)]
struct Bookmark {
    offset: u64,
    format: Option<(Coding, AudioSpec)>,
    /// From an extended block, for the next sound block: its rate, channels and codec.
    extended: Option<(AudioSpec, u8)>,
    joiner: FrameJoiner,
    after_new_sound: bool,
}

#[derive(Clone)]
struct Repeat {
    start: Bookmark,
    began_at: Length,
    /// `None` for ever, which is played once and offered as the file's loop.
    jumps_left: Option<u64>,
    /// Known after the first pass.
    pass: Option<Length>,
    /// Whether its first ADPCM goes on from earlier state, so that no two passes are alike.
    inherits_state: Option<bool>,
}

#[derive(Clone)]
pub struct Blocks {
    source: Source,
    place: Bookmark,
    /// For silence before any sound.
    pub first_spec: Option<AudioSpec>,
    played: Length,
    repeat: Option<Repeat>,
    pub endless: Option<Range<Length>>,
    pub text: String,
    text_end: u64,
    ended: bool,
}

impl Blocks {
    pub fn new(source: &Source, offset: u64) -> Self {
        Self {
            source: source.clone(),
            place: Bookmark { offset, ..Bookmark::default() },
            first_spec: None,
            played: Length::default(),
            repeat: None,
            endless: None,
            text: String::new(),
            text_end: 0,
            ended: false,
        }
    }

    /// The frames in a file of `size` bytes, if all the rest were more of `run`.
    pub fn guess_frames(&self, run: &Run, size: u64) -> Option<u64> {
        let rest = size.saturating_sub(self.place.offset.saturating_add(1));
        Some(self.played.frames.saturating_add(run.coding.frames_in(rest, run.spec.channels())?))
    }

    /// Also settles `first_spec`, which in a silent file is that of its first silence.
    pub fn find_first_sound(&mut self) -> Result<Option<Run>> {
        while let Some(run) = self.next()? {
            if run.coding != Coding::Silence && run.frames() > 0 {
                self.first_spec = Some(run.spec);
                return Ok(self.next_pending().or(Some(run)));
            }
            self.first_spec.get_or_insert(run.spec);
            self.skip(None)?;
        }
        Ok(None)
    }

    /// The byte after the last block, whatever the blocks hold.
    pub fn end(mut self) -> Result<u64> {
        while self.read_header()?.is_some() {}
        Ok(self.place.offset)
    }

    fn next_pending(&mut self) -> Option<Run> {
        let run = self.place.joiner.pending.take()?;
        Some(self.count(run))
    }

    fn count(&mut self, run: Run) -> Run {
        self.played += Length::new(run.frames(), run.spec.rate);
        if let Some(repeat) = &mut self.repeat
            && !run.coding.is_stateless()
        {
            repeat.inherits_state.get_or_insert(run.start.is_none());
        }
        run
    }

    /// The next block's type and body.
    fn read_header(&mut self) -> Result<Option<(u8, Range<u64>)>> {
        let start = self.place.offset;
        let header = self.source.read(start, 10)?;
        let mut fields = Fields::little(&header);
        let (kind, length) = (fields.u8(), u64::from(fields.u24()));
        // SoX writes a 16-bit block's length 8 too small, which leaves samples where a header should be.
        let is_sox_rest = std::mem::take(&mut self.place.after_new_sound)
            && header.len() == 9
            && (length != 4 || kind <= CONTINUATION);
        // Full Throttle and the Amiga Simon the Sorcerer end on a byte that is no block type.
        if kind == END || kind > NEW_SOUND || is_sox_rest {
            let begins_next_file = header.starts_with(b"Creative");
            if !header.is_empty() && !begins_next_file {
                self.place.offset += 1;
            }
            return Ok(None);
        }
        if fields.overran() {
            return Err(self.source.truncated("a block header", start));
        }
        let is_open_ended = length == 0 && matches!(kind, SOUND | CONTINUATION | NEW_SOUND);
        self.place.offset = if is_open_ended { Run::TO_END } else { start + 4 + length };
        Ok(Some((kind, start + 4..self.place.offset)))
    }

    fn read_block(&mut self, kind: u8, body: Range<u64>) -> Result<Option<Run>> {
        let fixed = match kind {
            SOUND | REPEAT => 2,
            SILENCE => 3,
            EXTENDED => 4,
            NEW_SOUND => 12,
            _ => 0,
        };
        if body.end == Run::TO_END && self.source.read(body.start, fixed + 1)?.len() <= fixed {
            return Ok(None);
        }
        if body.end - body.start < fixed as u64 {
            return Err(self
                .source
                .malformed(format!("block {kind} of {} bytes", body.end - body.start), body.start - 4));
        }
        let bytes = self.source.read_exact(body.start, fixed, "a block")?;
        let (mut fields, data) = (Fields::little(&bytes), body.start + fixed as u64..body.end);
        let offset = self.source.absolute(body.start);

        match kind {
            SOUND => {
                let [time_constant, codec] = fields.array();
                let (spec, extended_codec) = match self.place.extended.take() {
                    Some(extended) => extended,
                    None => (AudioSpec::new(rate_of(time_constant), 1, offset)?, 0),
                };
                return self
                    .begin_sound(coding(if codec == 0 { extended_codec } else { codec }.into())?, spec, data)
                    .map(Some);
            }
            NEW_SOUND => {
                let (rate, channels, codec) = (fields.u32(), fields.skip(1).u8(), fields.u16());
                self.place.after_new_sound = true;
                return self
                    .begin_sound(coding(codec)?, AudioSpec::new(rate, channels.into(), offset)?, data)
                    .map(Some);
            }
            CONTINUATION => {
                let (coding, spec) =
                    self.place.format.clone().ok_or(Error::malformed("a continuation of no sound", offset))?;
                return self.place.joiner.add(&self.source, coding, spec, data).map(Some);
            }
            SILENCE => {
                let (count, own_rate) = (u64::from(fields.u16()) + 1, rate_of(fields.u8()));
                let current = self.place.format.as_ref().map(|(_, spec)| *spec).or(self.first_spec);
                let spec = current.map_or_else(|| AudioSpec::new(own_rate, 1, offset), Ok)?;
                let frames = count * u64::from(spec.rate) / u64::from(own_rate);
                return Run::new(&self.source, Coding::Silence, spec, body.end..body.end, Some(frames)).map(Some);
            }
            EXTENDED => {
                let (time_constant, codec, channels) =
                    (u32::from(fields.u16()), fields.u8(), u32::from(fields.u8()) + 1);
                self.place.extended = Some((
                    AudioSpec::new(256_000_000 / (channels * (65536 - time_constant)), channels, offset)?,
                    codec,
                ));
            }
            TEXT => self.read_text(body)?,
            REPEAT => {
                let jumps_left = Some(fields.u16().into()).filter(|&count| count != 0xFFFF);
                self.repeat = Some(Repeat {
                    start: self.place.clone(),
                    began_at: self.played,
                    jumps_left,
                    pass: None,
                    inherits_state: None,
                });
            }
            END_REPEAT => self.end_repeat(),
            _ => debug_assert_eq!(kind, MARKER),
        }
        Ok(None)
    }

    fn begin_sound(&mut self, coding: Coding, spec: AudioSpec, data: Range<u64>) -> Result<Run> {
        self.place.format = Some((coding.clone(), spec));
        self.place.joiner = FrameJoiner::default();
        let source = &self.source;
        match coding {
            Coding::Creative(Variant::Wide) => {
                Ok(Run::new(source, coding, spec, data, None)?.starting_from(Default::default()))
            }
            // The first byte is a plain sample, which the card both plays and predicts from.
            Coding::Creative(_) if !data.is_empty() => {
                let level = source.read_exact(data.start, 1, "the sound data")?[0];
                let rest = Run::new(source, coding, spec, data.start + 1..data.end, None)?;
                self.place.joiner.pending = Some(rest.starting_from([[level.into(), 1]].into_iter().collect()));
                Run::new(source, Coding::Pcm(Pcm::U8), spec, data.start..data.start + 1, None)
            }
            _ => self.place.joiner.add(source, coding, spec, data),
        }
    }

    fn read_text(&mut self, body: Range<u64>) -> Result<()> {
        // A repeat passes the same text again.
        if body.start >= self.text_end && self.text.len() < LONGEST_TEXT {
            let line = text::dos(&self.source.read(body.start, ((body.end - body.start) as usize).min(LONGEST_TEXT))?);
            if !self.text.is_empty() && !line.is_empty() {
                self.text.push('\n');
            }
            self.text += &line;
            self.text_end = body.end;
        }
        Ok(())
    }

    fn end_repeat(&mut self) {
        let Some(mut repeat) = self.repeat.take().filter(|repeat| self.played != repeat.began_at) else { return };
        match &mut repeat.jumps_left {
            None => self.endless = self.endless.take().or(Some(repeat.began_at..self.played)),
            Some(0) => {}
            Some(left) => {
                *left -= 1;
                repeat.pass.get_or_insert(Length {
                    frames: self.played.frames - repeat.began_at.frames,
                    time: self.played.time - repeat.began_at.time,
                });
                self.place = repeat.start.clone();
                self.repeat = Some(repeat);
            }
        }
    }
}

impl Runs for Blocks {
    fn next(&mut self) -> Result<Option<Run>> {
        if let Some(run) = self.next_pending() {
            return Ok(Some(run));
        }
        while !self.ended {
            let Some((kind, body)) = self.read_header()? else { break };
            if let Some(run) = self.read_block(kind, body)? {
                return Ok(Some(self.count(run)));
            }
        }
        self.ended = true;
        Ok(None)
    }

    fn offset(&self) -> u64 {
        let return_point = self.repeat.as_ref().filter(|repeat| !self.ended && repeat.jumps_left.is_some());
        let place = return_point.map_or(&self.place, |repeat| &repeat.start);
        place.joiner.offset(place.offset)
    }

    /// Leaves out whole passes of a repeat, ending at the same point of a later one.
    fn skip(&mut self, within: Option<Time>) -> Result<Length> {
        let Some(Repeat { jumps_left: Some(left), pass: Some(pass), inherits_state, .. }) = &mut self.repeat else {
            return Ok(Length::default());
        };
        let passes = match within {
            None => *left,
            Some(_) if *inherits_state == Some(true) => 0,
            Some(within) => within.count(pass.time).min(*left),
        };
        *left -= passes;
        self.played += *pass * passes;
        Ok(*pass * passes)
    }

    fn memory_size(&self) -> usize {
        size_of::<Self>() + self.text.len()
    }
}
