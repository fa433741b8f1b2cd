// SPDX-License-Identifier: MPL-2.0

//! Lost Eden's `.MUS`: a sound block with each piece of the song once, after a text block that gives their order.

use super::HEADER;
use super::blocks::{SOUND, TEXT, rate_of};
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::Result;
use crate::fields::Fields;
use crate::media::{Run, Sound};
use crate::source::Source;

const END_OF_ORDER: u8 = 0xFF;
const PIECE: usize = 6;
const LONGEST_TEXT: u32 = 128 << 10;

/// `None` unless the text is such a list. The game's speech has a text block too, for the lips.
pub fn song(source: &Source) -> Result<Option<Sound>> {
    let header = source.read(HEADER, 4)?;
    let mut fields = Fields::little(&header);
    let (TEXT, text_length @ ..=LONGEST_TEXT) = (fields.u8(), fields.u24()) else { return Ok(None) };
    source.collect()?;
    let text = source.read(HEADER + 4, text_length as usize)?;
    let sound_block = HEADER + 4 + u64::from(text_length);
    let header = source.read(sound_block, 6)?;
    let mut fields = Fields::little(&header);
    let (SOUND, length @ 2.., time_constant, 0) = (fields.u8(), fields.u24(), fields.u8(), fields.u8()) else {
        return Ok(None);
    };
    let samples = sound_block + 6..sound_block + 4 + u64::from(length);
    let spec = AudioSpec::new(rate_of(time_constant), 1, source.absolute(sound_block))?;

    let table = usize::from(Fields::little(&text).u16());
    let listed = text.get(2..table).unwrap_or_default();
    let Some(count @ 1..) = memchr::memchr(END_OF_ORDER, listed) else { return Ok(None) };
    let mut pieces = Vec::new();
    for &number in &listed[..count] {
        let mut fields = Fields::little(&text);
        let start = samples.start + u64::from(fields.skip(table + PIECE * usize::from(number)).u24());
        let end = start + u64::from(fields.u24());
        if fields.overran() || end > samples.end {
            return Ok(None);
        }
        pieces.push(start..end);
    }
    let runs = pieces.into_iter().map(|piece| Run::new(source, Coding::Pcm(Pcm::U8), spec, piece, None));
    Sound::from_runs(runs.collect::<Result<_>>()?).map(Some)
}
