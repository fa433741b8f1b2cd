// SPDX-License-Identifier: MPL-2.0

//! A MUS of PathFinder 5, which has a header before its first stream.

use super::mpf::{self, MUSIC_HEADER};
use super::stream;
use crate::error::Result;
use crate::media::{Claim, Context, Format, Media, Probe, text};
use crate::source::{Neighbours, Source};

pub static FORMAT: Format = Format {
    extensions: &["mus"],
    is_known_by_name: |name, neighbours| {
        Ok(text::has_extension(name, "mus") && neighbours.namesake(&["mpf"])?.is_some())
    },
    probe: Some(probe),
    parts: Some(|_, neighbours| Ok(mpf::sole_index(neighbours)?.into_iter().collect())),
    ..Format::new(mpf::NAME, open)
};

fn probe(probe: &Probe) -> Claim {
    Claim::Possible.when(probe.bytes(MUSIC_HEADER, 4).is_some_and(|id| id == b"SCHl"[..]))
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    source.collect()?;
    if let Some(media) = mpf::listed(source, context)? {
        return Ok(media);
    }
    let alone = Context { neighbours: &Neighbours::default(), ..*context };
    stream::FORMAT.read(&source.window(MUSIC_HEADER, u64::MAX), &alone)
}
