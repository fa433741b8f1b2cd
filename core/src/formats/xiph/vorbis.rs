// SPDX-License-Identifier: MPL-2.0

//! Ogg Vorbis. Loose files stay with the stock elements.

use std::sync::Arc;

use bytes::Bytes;

use super::links::{self, Frames, HEADER_PACKETS, Link};
use super::pages::{self, Packets};
use crate::codecs::audio::vorbis::{Decoder, Setup};
use crate::error::Result;
use crate::limits;
use crate::media::{Claim, Context, Format, Media, Original, Run, Runs, Sound, unless_damaged};
use crate::source::Source;
use crate::time::{Length, Time};

pub static FORMAT: Format = Format {
    is_common: true,
    probe: Some(|probe| Claim::Certain.when(probe.has(0, pages::SIGNATURE))),
    ..Format::new("Ogg", open)
};

fn open(source: &Source, _: &Context) -> Result<Media> {
    let size = source.collect()?;
    let mut chain = vec![links::read(source, 0)?];
    while let Some(start) = links::find_next(source, chain[chain.len() - 1].end)?
        && let Some(link) = unless_damaged(source, || "the rest of a chained Ogg".into(), links::read(source, start))?
    {
        limits::SOUNDS.check(chain.len() as u64 + 1)?;
        chain.push(link);
    }
    let mut parts: Vec<_> = chain.into_iter().map(sound_of).collect();
    let sound = if parts.len() == 1 { parts.remove(0) } else { Sound::joined(parts)? };
    let original = Some(Original::new("ogg", source.clone()));
    Ok(Sound { end: Some(size), original, ..sound }.with_bitrate_of(size).into())
}

fn sound_of(link: Link) -> Sound {
    let (spec, frames, looped) = (link.spec, link.played.end - link.played.start, link.looped.clone());
    let position = Position {
        packets: link.start.clone(),
        headers_left: HEADER_PACKETS,
        frames: Frames::default(),
        primer: Bytes::new(),
    };
    Sound::new(Stream { link, position, setup: None, decoder: None }, "Vorbis", spec, Some(frames)).looping(looped)
}

/// Between two pages.
#[derive(Clone)]
struct Position {
    packets: Packets,
    headers_left: usize,
    frames: Frames,
    /// The last packet so far, which a fresh decoder needs first.
    primer: Bytes,
}

impl Position {
    /// Moves over the next page, and gives its sound packets.
    fn advance(&mut self, setup: &Setup) -> Result<Vec<Bytes>> {
        let (_, mut packets) = self.packets.next_page()?;
        self.headers_left -= packets.drain(..self.headers_left.min(packets.len())).count();
        packets.retain(|packet| self.frames.add(packet, setup));
        if let Some(last) = packets.last() {
            // A slice would keep the whole read alive.
            self.primer = Bytes::copy_from_slice(last);
        }
        Ok(packets)
    }
}

struct Stream {
    link: Link,
    position: Position,
    /// These two are made when they are first needed, as an archive may hold many sounds.
    setup: Option<Arc<Setup>>,
    decoder: Option<Box<Decoder>>,
}

/// A clone makes its own decoder, from the primer.
impl Clone for Stream {
    fn clone(&self) -> Self {
        Self { link: self.link.clone(), position: self.position.clone(), setup: None, decoder: None }
    }
}

impl Stream {
    fn setup(&mut self) -> Result<Arc<Setup>> {
        if let Some(setup) = &self.setup {
            return Ok(setup.clone());
        }
        let opening = links::read_opening(&mut self.link.start.clone())?;
        Ok(self.setup.insert(links::setup(&opening, &self.link.start.source)?).clone())
    }

    /// How many of the decoded frames before `position` are before or within those that play.
    fn within_played(&self, position: &Position) -> u64 {
        position.frames.total.clamp(self.link.played.start, self.link.played.end)
    }

    fn has_ended(&self) -> bool {
        self.position.frames.total >= self.link.played.end
    }
}

impl Runs for Stream {
    fn next(&mut self) -> Result<Option<Run>> {
        if self.has_ended() {
            return Ok(None);
        }
        let setup = self.setup()?;
        let (first_decoded, first_played) = (self.position.frames.total, self.within_played(&self.position));
        let decoder = self.decoder.get_or_insert_with(|| Decoder::new(setup.clone(), &self.position.primer).into());
        let (source, offset, mut samples) = (&self.link.start.source, self.position.packets.offset, Vec::new());
        for packet in self.position.advance(&setup)? {
            if let Err(reason) = decoder.decode(&packet, &mut samples) {
                source.warn(source.malformed(format!("a Vorbis packet ({reason})"), offset));
            }
        }
        let index_of = |frame: u64| (frame - first_decoded) as usize * self.link.spec.channels();
        let played = index_of(first_played)..index_of(self.within_played(&self.position));
        Run::of_samples(self.link.spec, samples.get(played).unwrap_or_default()).map(Some)
    }

    fn offset(&self) -> u64 {
        self.position.packets.offset
    }

    fn skip(&mut self, within: Option<Time>) -> Result<Length> {
        let (start, setup) = (self.within_played(&self.position), self.setup()?);
        let target = within.map_or(u64::MAX, |within| start.saturating_add(within.count(self.link.spec.period())));
        while !self.has_ended() {
            let mut ahead = self.position.clone();
            ahead.advance(&setup)?;
            if self.within_played(&ahead) > target {
                break;
            }
            (self.position, self.decoder) = (ahead, None);
        }
        Ok(Length::new(self.within_played(&self.position) - start, self.link.spec.rate))
    }

    fn memory_size(&self) -> usize {
        size_of::<Self>() + self.position.packets.memory_size() + self.position.primer.len()
    }
}
