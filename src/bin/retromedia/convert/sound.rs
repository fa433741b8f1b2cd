// SPDX-License-Identifier: MPL-2.0

//! Decodes one sound into an encoder.

use anyhow::{Result, bail};
use retromedia_core::error::Error;
use retromedia_core::playback::{Block, Content, Item, Player};

use super::resample::Resampler;
use super::target::Encoder;
use crate::batch::progress::Share;

#[derive(PartialEq)]
pub enum Samples {
    Exact,
    Resampled,
}

/// `player` has just that sound.
pub fn write(mut player: Player, mut encoder: Box<dyn Encoder + '_>, share: &mut Share) -> Result<Samples> {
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
