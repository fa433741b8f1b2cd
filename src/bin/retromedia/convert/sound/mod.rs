// SPDX-License-Identifier: MPL-2.0

//! Decodes one sound into an encoder.

mod fade;
mod flac;
mod mp3;
mod ogg;
pub mod opus;
mod piped;
pub mod resample;
mod surround;
mod target;
mod wav;

use anyhow::{Context, Result, bail};
use retromedia_core::error::Error;
use retromedia_core::media::Sound;
use retromedia_core::playback::{Block, Content, Item, Player};
use retromedia_core::time::Length;

use self::fade::Fade;
use self::resample::Resampler;
pub use self::target::{Encoder, Target};
use super::tags::Tags;
use crate::batch::output::Output;
use crate::batch::progress::Share;

/// What becomes of a sound that has a loop.
#[derive(Clone, Copy, Default)]
pub struct Repetition {
    pub loops: u32,
    pub fade_seconds: f64,
}

#[derive(PartialEq)]
pub enum Samples {
    Exact,
    Resampled,
}

/// `player` has just that sound.
pub fn write(player: Player, target: Target, tags: Tags, output: &Output, share: &mut Share) -> Result<Samples> {
    let sound = player.chapters()[0].sound.clone();
    target.encode(&sound, tags, output, |encoder| decode(player, encoder, share))
}

/// All that a repeating `player` gives, as one sound that has no loop any more.
pub fn write_repeated(
    player: Player,
    fade_seconds: f64,
    target: Target,
    tags: Tags,
    output: &Output,
    share: &mut Share,
) -> Result<Samples> {
    let first = player.chapters()[0].sound.clone();
    let time = player.duration().context("The sound has no end")?;
    let (spec, frames) = (first.spec, time.count(first.spec.period()));
    let sound = Sound { length: Some(Length { frames, time }), looped: None, ..first };
    target.encode(&sound, Tags { looped: None, ..tags }, output, |encoder| {
        decode(player, Box::new(Fade::new(encoder, spec, frames, fade_seconds)), share)
    })
}

fn decode(mut player: Player, mut encoder: Box<dyn Encoder + '_>, share: &mut Share) -> Result<Samples> {
    let (first_spec, duration) = (player.chapters()[0].sound.spec, player.duration());
    let (mut resampler, mut is_empty) = (None, true);
    while let Some(item) = player.next_item()? {
        share.advance(item.span().end, duration);
        let Item::Sound(Block { spec, content: Content::Samples(samples), .. }) = item else { continue };
        is_empty = false;
        if spec != first_spec && resampler.is_none() {
            resampler = Some(Resampler::new(first_spec)?);
        }
        match &mut resampler {
            Some(resampler) => resampler.write(samples, spec, &mut *encoder)?,
            None => encoder.write(samples)?,
        }
    }
    if is_empty {
        bail!(Error::empty("the sound has no samples"));
    }
    let samples = if resampler.is_some() { Samples::Resampled } else { Samples::Exact };
    if let Some(resampler) = resampler {
        resampler.finish(&mut *encoder)?;
    }
    encoder.finish()?;
    Ok(samples)
}
