// SPDX-License-Identifier: MPL-2.0

//! Files of many sounds, in which one bad sound must not spoil the rest.

use super::{Cause, Leftover, Media, Sound};
use crate::error::{Error, Result};
use crate::source::Source;
use crate::{limits, log};

/// One sound of many: an empty one is left out, and a damaged one is skipped with a warning.
pub(crate) fn unless_damaged<T>(
    source: &Source,
    label: impl FnOnce() -> String,
    result: Result<T>,
) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Error::Empty(why)) => {
            log::debug!("Skipped {}: {why}", label());
            Ok(None)
        }
        Err(error) if error.is_local() => {
            source.warn(format!("Skipped {}. {error}", label()));
            Ok(None)
        }
        Err(error) => Err(error),
    }
}

/// Gathers the sounds of a bank or an archive.
pub struct Collection<'a> {
    source: &'a Source,
    pub media: Media,
    first_damage: Option<Error>,
}

impl<'a> Collection<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, media: Media::default(), first_damage: None }
    }

    /// As [`unless_damaged`], remembering the cause in case nothing else plays.
    pub fn keep<T>(&mut self, label: impl FnOnce() -> String, result: Result<T>) -> Result<Option<T>> {
        if let (None, Err(error)) = (&self.first_damage, &result)
            && !matches!(error, Error::Empty(_))
        {
            self.first_damage = Some(error.clone());
        }
        unless_damaged(self.source, label, result)
    }

    pub fn add(&mut self, label: impl FnOnce() -> String, sound: Result<Sound>) -> Result<()> {
        if let Some(sound) = self.keep(label, sound)? {
            limits::SOUNDS.check(self.media.sounds.len() as u64 + 1)?;
            self.media.sounds.push(sound);
        }
        Ok(())
    }

    pub fn finish(mut self, if_empty: &str) -> Result<Media> {
        if self.media.is_of_use() {
            return Ok(self.media);
        }
        if self.media.leftovers.is_empty() {
            return Err(self.first_damage.unwrap_or_else(|| Error::empty(if_empty)));
        }
        if let Some(damage) = self.first_damage
            && self.media.first_refusal().is_none()
        {
            self.media.leftovers.push(Leftover::new(0, Cause::Refused(damage)));
        }
        Ok(self.media)
    }
}
