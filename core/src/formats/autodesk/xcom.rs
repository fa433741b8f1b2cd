// SPDX-License-Identifier: MPL-2.0

//! The sound that X-COM: Terror from the Deep keeps between an FLC's frames.

use super::records::{FRAME, OTHER_FRAME, Records, XCOM_SOUND, XCOM_SOUND_HEADER};
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::Result;
use crate::fields::Fields;
use crate::media::{FrameRate, Run, Runs, Sound, unless_damaged};
use crate::source::Source;

const USUAL_RATE: u32 = 22050;

/// With the frame rate that it sets, as the header's is wrong. Only a video that begins with sound has any.
pub fn find(source: &Source, records: Records) -> Result<Option<(Sound, Option<FrameRate>)>> {
    let mut ahead = records.clone();
    let first = loop {
        match source.end_at_damage(ahead.next())? {
            Some((XCOM_SOUND, bytes)) => break bytes,
            Some((FRAME | OTHER_FRAME, _)) | None => return Ok(None),
            Some(_) => {}
        }
    };
    let rate = match Fields::little(&source.read(first.start + 8, 2)?).u16() {
        0 => USUAL_RATE,
        stated => stated.into(),
    };
    let frames = (first.end - first.start - XCOM_SOUND_HEADER) as u32;
    let mut pieces = Pieces { records, spec: AudioSpec::new(rate, 1, source.absolute(first.start))? };
    let sound = unless_damaged(source, || "the sound".into(), Sound::walking(source, &mut pieces, None))?;
    Ok(sound.map(|sound| (sound, (frames > 0).then_some((rate, frames)))))
}

#[derive(Clone)]
struct Pieces {
    records: Records,
    spec: AudioSpec,
}

impl Runs for Pieces {
    fn next(&mut self) -> Result<Option<Run>> {
        while let Some((kind, bytes)) = self.records.next()? {
            if kind == XCOM_SOUND {
                let samples = bytes.start + XCOM_SOUND_HEADER..bytes.end;
                return Run::new(&self.records.source, Coding::Pcm(Pcm::U8), self.spec, samples, None).map(Some);
            }
        }
        Ok(None)
    }

    fn offset(&self) -> u64 {
        self.records.offset
    }
}
