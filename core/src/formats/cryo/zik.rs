// SPDX-License-Identifier: MPL-2.0

//! ZIK: PCM with no header at all.

use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::Result;
use crate::formats::detect::{foreign, kinds};
use crate::media::{Context, Format, Media, Run, Sound};
use crate::source::Source;

pub static FORMAT: Format =
    Format { caps: Some("audio/x-cryo-zik"), extensions: &["zik"], ..Format::new("Cryo ZIK", open) };

fn open(source: &Source, _: &Context) -> Result<Media> {
    if kinds::common_format(&source.read(0, 48)?).is_some() {
        return Err(foreign::refusal(super::ZIK_READER.element, source));
    }
    let run = Run::new(source, Coding::Pcm(Pcm::S16Le), AudioSpec::new(22050, 2, 0)?, 0..Run::TO_END, None)?;
    Ok(Sound::from_run(run)?.into())
}
