// SPDX-License-Identifier: MPL-2.0

//! The files and members that yield no sound and no video, and what to tell their owner.

mod tally;

use anyhow::Result;
use retromedia_core::error::Error;
use retromedia_core::formats::detect::kinds::{self, Foreign, Remedy};
use retromedia_core::media::{Cause, Leftover, Name, text};
use retromedia_core::source::Source;

pub use self::tally::Tally;

pub enum What {
    Foreign(&'static Foreign, Source),
    /// In a format of ours, but damaged or not supported.
    Refused(Error),
    /// In a format of ours, and without sound.
    Empty(String),
    Unknown,
    /// Sounds were found in it, but they are the lesser part.
    MostlyUnknown,
}

pub struct Left {
    /// Empty for the input itself.
    pub name: Name,
    pub size: u64,
    pub what: What,
    /// Among the leftovers of its archive.
    pub index: usize,
}

impl Left {
    /// All of an input.
    pub fn whole(source: &Source, what: What) -> Self {
        Self { name: Name::default(), size: source.size().unwrap_or(0), what, index: 0 }
    }

    /// `None` if a search has got out of it what there is to get.
    pub fn of(leftover: Leftover, index: usize, input_name: &str) -> Result<Option<Self>> {
        let Leftover { name, size, cause } = leftover;
        let file_name = name.real.as_deref().unwrap_or(input_name);
        let what = match cause {
            Cause::Refused(error) => What::Refused(error),
            Cause::Unread(source) => match kinds::identify(&source, file_name)? {
                Some(kind) => What::Foreign(kind, source),
                None => What::Unknown,
            },
            Cause::Searched(source) => match kinds::identify(&source, file_name)? {
                Some(kind) if kind.is_guess() || kind.remedy == Remedy::Needless => return Ok(None),
                Some(kind) => What::Foreign(kind, source),
                None if Some(2 * size) > source.size() => What::MostlyUnknown,
                None => return Ok(None),
            },
        };
        Ok(Some(Self { name, size, what, index }))
    }

    pub fn kind(&self) -> Option<&'static str> {
        match self.what {
            What::Foreign(kind, _) => Some(kind.noun()),
            _ => None,
        }
    }

    /// Its bytes and the extension for them, if any player takes it. `input_name` is for the input itself.
    pub fn as_playable(&self, input_name: &str) -> Option<(&Source, &'static str)> {
        let What::Foreign(Foreign { remedy: Remedy::Playable(extensions), .. }, source) = &self.what else {
            return None;
        };
        let name = self.name.real.as_deref().unwrap_or(input_name);
        let own = extensions.iter().find(|extension| text::has_extension(name, extension));
        Some((source, own.or(extensions.first())?))
    }

    pub fn reason(&self) -> String {
        match &self.what {
            What::Foreign(kind, _) => foreign_reason(kind),
            What::Refused(error) => error.to_string(),
            What::Empty(why) => Error::empty(why).to_string(),
            What::Unknown if self.name.real.is_some() => "It is in no format that we know".into(),
            What::Unknown => "It is in no format that we know, and a search found no sounds in it".into(),
            What::MostlyUnknown => "A search found sounds in it, but most of it is in no format that we know".into(),
        }
    }
}

pub fn foreign_reason(kind: &Foreign) -> String {
    let mut reason = format!("It is {}, not one of the game formats", kind.name);
    if let Some(advice) = advice(kind) {
        reason += &format!(". {advice}");
    }
    reason
}

fn advice(kind: &Foreign) -> Option<&'static str> {
    match kind.remedy {
        Remedy::Playable(_) => Some("Any player takes such a file, and \"convert --all\" copies it."),
        Remedy::Advice(advice) => Some(advice),
        Remedy::Needless => None,
    }
}
