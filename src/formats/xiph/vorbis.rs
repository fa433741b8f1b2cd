// SPDX-License-Identifier: MPL-2.0

//! Ogg Vorbis. Loose files stay with the stock elements.
//!
//! Each page yields just the frames that its granule says, so a seek and a straight play agree whatever the file holds.

use bytes::Bytes;

use super::pages;
use super::pages::{Page, Pages};
use crate::codecs::audio::{AudioSpec, vorbis};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::log;
use crate::media::{Claim, Context, Format, Media, Original, Run, Runs, Sound};
use crate::source::Source;
use crate::time::{Length, Time};

pub static FORMAT: Format = Format {
    is_common: true,
    probe: Some(|probe| Claim::Certain.when(probe.has(0, pages::SIGNATURE))),
    ..Format::new("Ogg", open)
};

/// A packet of one byte yields no more than this.
const MOST_FRAMES_PER_PACKET: u64 = 4096;

fn open(source: &Source, _: &Context) -> Result<Media> {
    let size = source.collect()?;
    let mut pages = Pages::new(source);
    let first_page = pages.next()?;
    let Some(identification) = first_page.packets.first().and_then(|packet| packet.strip_prefix(b"\x01vorbis")) else {
        return Err(Error::unsupported("an Ogg stream that is not Vorbis"));
    };
    let mut fields = Fields::little(identification);
    let (channels, rate) = (fields.skip(4).u8(), fields.u32());
    let spec = AudioSpec::new(rate, channels.into(), source.absolute(0))?;
    let (granule, is_complete) = pages.last_granule(size)?.unwrap_or_default();
    log::debug!("Vorbis: last granule {granule}, complete: {is_complete}");
    if !is_complete {
        let cut = source.truncated("the Ogg stream", size);
        if granule == 0 {
            return Err(cut);
        }
        source.warn(cut);
    }
    let frames = granule.min(size * MOST_FRAMES_PER_PACKET);
    if frames == 0 {
        return Err(Error::empty("the sound has no samples"));
    }
    let stream = Stream { spec, frames, position: Position::start(source), decoder: None };
    let bitrate = (8 * size * u64::from(rate) / frames).try_into().ok().filter(|&bitrate| bitrate > 0);
    let original = Some(Original::new("ogg", source.clone()));
    Ok(Sound { bitrate, end: Some(size), original, ..Sound::new(stream, "Vorbis", spec, Some(frames)) }.into())
}

#[derive(Clone)]
struct Position {
    pages: Pages,
    headers_left: usize,
    frame: u64,
    /// The last packet so far, which a fresh decoder needs first.
    primer: Option<Bytes>,
}

impl Position {
    fn start(source: &Source) -> Self {
        Self { pages: Pages::new(source), headers_left: 3, frame: 0, primer: None }
    }

    /// Moves over the next page, and gives it without any headers.
    fn advance(&mut self, all_frames: u64) -> Result<Page> {
        let mut page = self.pages.next()?;
        self.headers_left -= page.packets.drain(..self.headers_left.min(page.packets.len())).count();
        page.packets.retain(|packet| !packet.is_empty());
        let most = all_frames.min(self.frame + MOST_FRAMES_PER_PACKET * page.packets.len() as u64);
        self.frame = page.granule.unwrap_or(0).clamp(self.frame, most);
        if let Some(last) = page.packets.last() {
            self.primer = Some(last.clone());
        }
        Ok(page)
    }
}

struct Stream {
    spec: AudioSpec,
    frames: u64,
    position: Position,
    /// Made when it is first needed, as an archive may hold many.
    decoder: Option<Box<vorbis::Decoder>>,
}

/// A clone makes its own decoder, from the primer.
impl Clone for Stream {
    fn clone(&self) -> Self {
        Self { spec: self.spec, frames: self.frames, position: self.position.clone(), decoder: None }
    }
}

impl Stream {
    fn new_decoder(&self) -> Result<Box<vorbis::Decoder>> {
        let source = &self.position.pages.source;
        let (mut pages, mut headers) = (Pages::new(source), Vec::new());
        while headers.len() < 3 {
            headers.extend(pages.next()?.packets);
        }
        let mut decoder = vorbis::Decoder::new(&headers[0], &headers[2])
            .map_err(|reason| source.malformed(format!("a Vorbis header ({reason})"), 0))?;
        if let Some(primer) = &self.position.primer {
            // A bad one leaves the decoder fresh, as it does in a straight play.
            let _ = decoder.decode(primer, &mut Vec::new());
        }
        Ok(decoder.into())
    }
}

impl Runs for Stream {
    fn next(&mut self) -> Result<Option<Run>> {
        if self.position.frame >= self.frames {
            return Ok(None);
        }
        let mut decoder = self.decoder.take().map_or_else(|| self.new_decoder(), Ok)?;
        let (start, offset) = (self.position.frame, self.position.pages.offset);
        let page = self.position.advance(self.frames)?;
        let (source, mut samples) = (&self.position.pages.source, Vec::new());
        for packet in &page.packets {
            if let Err(reason) = decoder.decode(packet, &mut samples) {
                source.warn(source.malformed(format!("a Vorbis packet ({reason})"), offset));
            }
        }
        self.decoder = Some(decoder);

        let wanted = (self.position.frame - start) as usize * self.spec.channels();
        // An excess in the first page is for the beginning to lose.
        if start == 0 && !page.is_last {
            samples.drain(..samples.len().saturating_sub(wanted));
        }
        samples.resize(wanted, 0);
        Run::of_samples(self.spec, &samples).map(Some)
    }

    fn offset(&self) -> u64 {
        self.position.pages.offset
    }

    fn skip(&mut self, within: Option<Time>) -> Result<Length> {
        let start = self.position.frame;
        let target = within.map_or(u64::MAX, |within| start.saturating_add(within.count(self.spec.period())));
        while self.position.frame < self.frames {
            let mut ahead = self.position.clone();
            match ahead.advance(self.frames) {
                Ok(_) if ahead.frame <= target => (self.position, self.decoder) = (ahead, None),
                Err(error) if !error.is_local() => return Err(error),
                // Damage is reported when it is played.
                _ => break,
            }
        }
        Ok(Length::new(self.position.frame - start, self.spec.rate))
    }

    fn memory_size(&self) -> usize {
        size_of::<Self>() + self.position.pages.memory_size() + self.position.primer.as_ref().map_or(0, Bytes::len)
    }
}
