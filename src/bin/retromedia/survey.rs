// SPDX-License-Identifier: MPL-2.0

//! Opens an input for all that it holds: what plays, and what is left.

use anyhow::Result;
use retromedia_core::error::Error;
use retromedia_core::formats::detect::files::{self, Kind};
use retromedia_core::formats::detect::{self, kinds};
use retromedia_core::media::{Media, Options};
use retromedia_core::playback::Player;
use retromedia_core::source::Source;

use crate::inputs::Input;
use crate::left::{Left, What};

pub struct Survey {
    pub source: Source,
    /// `None` if nothing in it plays.
    pub player: Option<Player>,
    /// Its members that do not play, or the input itself.
    pub left: Vec<Left>,
    /// Why an archive gives nothing, where damage is the cause.
    pub failure: Option<Error>,
}

impl Survey {
    /// With `decodes_common`, a loose WAV or the like plays as a member would.
    pub fn of(input: &Input, options: &Options, decodes_common: bool) -> Result<Self> {
        let (kind, source) = input.classify()?;
        let opened = match kind {
            Kind::Ours(reader) | Kind::Unknown(reader) => {
                let options = input.options_for(reader, options)?;
                detect::open(reader, &source, &options).map(|media| Some((media, options)))
            }
            Kind::Foreign(_) => Ok(None),
        };
        let survey = match (opened, kind) {
            (Ok(Some((media, options))), _) => Self::of_media(input, source, media, &options)?,
            (Err(Error::Empty(why)), Kind::Ours(_)) => Self::of_nothing(source, What::Empty(why)),
            (Ok(None) | Err(Error::Empty(_)), _) => Self::of_other_file(input, source, decodes_common)?,
            (Err(error), _) => return Err(error.into()),
        };
        if input.is_named && survey.player.is_none() {
            files::warn_of_sheet(&survey.source, &input.path)?;
        }
        Ok(survey)
    }

    fn of_media(input: &Input, source: Source, mut media: Media, options: &Options) -> Result<Self> {
        let plays = media.has_something_to_play();
        let failure = if plays { None } else { media.first_refusal().cloned() };
        let (mut left, input_name) = (Vec::new(), input.file_name());
        for (index, leftover) in std::mem::take(&mut media.leftovers).into_iter().enumerate() {
            left.extend(Left::of(leftover, index, &input_name)?);
        }
        let player = if plays { Some(Player::new(&source, media, options)?) } else { None };
        Ok(Self { source, player, left, failure })
    }

    fn of_other_file(input: &Input, source: Source, decodes_common: bool) -> Result<Self> {
        if decodes_common {
            let options = Options::default();
            match detect::open_common(&source, &options) {
                Ok(Some(media)) => return Self::of_media(input, source, media, &options),
                // Another player may do better with it.
                Err(error) if error.is_local() => {}
                other => drop(other?),
            }
        }
        let what = match kinds::identify(&source, &input.file_name())? {
            _ if source.size() == Some(0) => What::Empty("the file is empty".into()),
            Some(kind) => What::Foreign(kind, source.clone()),
            None => What::Unknown,
        };
        Ok(Self::of_nothing(source, what))
    }

    fn of_nothing(source: Source, what: What) -> Self {
        Self { left: vec![Left::whole(&source, what)], source, player: None, failure: None }
    }

    /// Why nothing in it plays.
    pub fn reason(&self) -> String {
        match (&self.failure, &self.left[..]) {
            (Some(failure), _) => failure.to_string(),
            (None, [whole]) if whole.name.real.is_none() => whole.reason(),
            (None, _) => Error::empty("the archive has no sounds").to_string(),
        }
    }
}
