// SPDX-License-Identifier: MPL-2.0

//! A file whose format is known, ready to be opened for its own sake: an input, or a video in an archive.

use super::context::ArchiveState;
use super::{Context, Format, Media, Name, Options, Place};
use crate::error::Result;
use crate::source::{Neighbours, Source};

#[derive(Clone)]
pub struct File {
    pub name: Name,
    pub format: &'static Format,
    pub source: Source,
    pub neighbours: Neighbours,
    /// As [`Context::formats`].
    pub formats: &'static [&'static Format],
}

impl File {
    /// Its archive gives it a name.
    pub fn in_archive(format: &'static Format, source: Source, context: &Context) -> Self {
        Self { name: Name::default(), format, source, neighbours: context.neighbours.clone(), formats: context.formats }
    }

    pub fn title(&self) -> &str {
        self.name.real.as_deref().unwrap_or_default()
    }

    pub fn open(&self, options: &Options) -> Result<Media> {
        let context = Context {
            formats: self.formats,
            options,
            place: Place::File,
            name: self.title(),
            searched_name: "",
            neighbours: &self.neighbours,
            is_on_disc: false,
            depth: 0,
            archives: &ArchiveState::default(),
        };
        self.source.budget().meter(self.source.size(), || {
            let mut media = self.format.read(&self.source, &context)?;
            media.append_songs();
            let look_up = context.archives.naming.borrow().look_up;
            if let Some(look_up) = look_up {
                look_up(&mut media, &self.source, &context)?;
            }
            Ok(media)
        })
    }

    /// Opens a video of an archive, which has its name as its title.
    pub fn open_member(&self, options: &Options) -> Result<Media> {
        let mut media = self.open(options)?;
        media.metadata.title = self.name.real.clone();
        media.metadata.entry = Some(self.name.clone());
        Ok(media)
    }
}
