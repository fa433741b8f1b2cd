// SPDX-License-Identifier: MPL-2.0

//! How a file-reading element describes itself to the core.

use super::{Claim, Format, Media, Options, Property};
use crate::error::{Error, Result};
use crate::formats::decoders::PacketDecoder;
use crate::formats::foreign;
use crate::source::{Neighbours, Source};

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
    /// The packet decoders that its sound may suit.
    pub decoders: &'static [&'static PacketDecoder],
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
        let neighbours = options.path.as_deref().map(|path| Neighbours::on_disk(source, path)).unwrap_or_default();
        format.read_file(source, &name, &neighbours, options)
    }
}
