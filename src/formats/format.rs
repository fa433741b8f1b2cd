// SPDX-License-Identifier: MPL-2.0

//! How a format and its element describe themselves to the core.

use std::cell::Cell;

use super::archives::Workspace;
use super::{Claim, Media, Options, Probe, Property, foreign};
use crate::error::{Error, Result};
use crate::source::Source;

pub type Open = fn(&Source, &Context) -> Result<Media>;

pub struct Format {
    /// Goes out as the container-format tag.
    pub name: &'static str,
    /// What its typefinder suggests; `None` leaves the type to GStreamer's own.
    pub caps: Option<&'static str>,
    /// In lower case. They only decide which typefinder is asked first.
    pub extensions: &'static [&'static str],
    /// Bytes that give it away inside an unknown file, and their offset.
    pub marks: &'static [(&'static [u8], u64)],
    /// Always a film, so an archive need not open it to leave it out of the timeline.
    pub is_film: bool,
    /// `None` if only the extension can tell.
    pub probe: Option<fn(&Probe) -> Claim>,
    pub open: Open,
}

impl Format {
    pub const fn new(name: &'static str, open: Open) -> Self {
        Self { name, caps: None, extensions: &[], marks: &[], is_film: false, probe: None, open }
    }

    pub fn claim(&self, probe: &Probe) -> Claim {
        self.probe.map_or(Claim::No, |claim| claim(probe))
    }

    /// Opens `source`, and gives the result and its sounds this format's name where they have none.
    pub fn read(&self, source: &Source, context: &Context) -> Result<Media> {
        let mut media = (self.open)(source, context)?;
        media.about.format = self.name;
        for sound in &mut media.sounds {
            sound.format.get_or_insert(self.name);
        }
        Ok(media)
    }

    /// Opens `source` for its own sake, rather than as one member among many.
    pub fn read_file(&self, source: &Source, name: &str, options: &Options) -> Result<Media> {
        let context = Context { options, place: Place::File, name, depth: 0, tally: &Tally::default() };
        source.ledger().meter(source.size(), || self.read(source, &context))
    }

    /// The candidate that is surest of `source`, and at least as sure as `least`.
    pub fn identify(
        candidates: impl Iterator<Item = &'static Self>,
        source: &Source,
        least: Claim,
    ) -> Result<Option<&'static Self>> {
        Probe::of_source(source, |probe| {
            let mut best = None;
            let mut best_claim = Claim::No;
            for format in candidates {
                let claim = format.claim(probe);
                if claim >= least && claim > best_claim {
                    (best, best_claim) = (Some(format), claim);
                }
                if claim == Claim::Certain {
                    break;
                }
            }
            best
        })
    }
}

/// A file-reading element.
pub struct Reader {
    pub element: &'static str,
    pub long_name: &'static str,
    pub description: &'static str,
    pub formats: &'static [&'static Format],
    /// For a file that none of them claims, instead of refusing it.
    pub fallback: Option<&'static Format>,
    /// The names that libav's typefinders give the same files.
    pub libav_caps: &'static [&'static str],
    /// Beyond `num-loops`, which all have.
    pub properties: &'static [Property],
    pub has_sound: bool,
    pub has_pictures: bool,
    /// The packet decoders, by element name, that its sound may suit.
    pub decoders: &'static [&'static str],
    /// It makes its sound at whatever rate downstream prefers.
    pub synthesizes: bool,
}

impl Reader {
    pub const fn new(element: &'static str, long_name: &'static str, description: &'static str) -> Self {
        Self {
            element,
            long_name,
            description,
            formats: &[],
            fallback: None,
            libav_caps: &[],
            properties: &[],
            has_sound: true,
            has_pictures: false,
            decoders: &[],
            synthesizes: false,
        }
    }

    pub fn open(&self, source: &Source, options: &Options) -> Result<Media> {
        if source.read(0, 1)?.is_empty() {
            return Err(Error::empty("the file is empty"));
        }
        let format = Format::identify(self.formats.iter().copied(), source, Claim::Possible)?;
        let Some(format) = format.or(self.fallback) else {
            return Err(foreign::refusal(self.element, source));
        };
        let name = options.path.as_deref().map(|path| path.to_string_lossy()).unwrap_or_default();
        format.read_file(source, &name, options)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    File,
    /// One of perhaps thousands in an archive: believe a plausible header instead of walking the data.
    Member,
    /// Found by its mark. Where it ends is not known, and what follows is something else.
    Found,
}

/// What the archives of one file share.
#[derive(Default)]
pub struct Tally {
    pub members: Cell<u64>,
    pub sounds: Cell<u64>,
    pub workspace: Workspace,
}

/// What a format may know beyond its bytes.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub options: &'a Options,
    pub place: Place,
    /// The name of the file or member; empty if it has none.
    pub name: &'a str,
    /// How many archives enclose it.
    pub depth: u64,
    pub tally: &'a Tally,
}
