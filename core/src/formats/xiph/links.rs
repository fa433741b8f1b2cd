// SPDX-License-Identifier: MPL-2.0

//! Finds and measures the Vorbis streams of an Ogg file, which may have several in a row.
//!
//! Granules lie: encoders leave them out, round them, or start above 0. So frames are counted from the packets'
//! block sizes, and granules only trim the first and the last packet, as in libvorbis.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;

use super::comments;
use super::pages::{self, Packets, Page};
use crate::codecs::audio::AudioSpec;
use crate::codecs::audio::vorbis::{self, Setup};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::log;
use crate::source::Source;

const IDENTIFICATION: &[u8] = b"\x01vorbis";
pub const HEADER_PACKETS: usize = 3;
/// For each value of a codebook, and for the rest of a setup, against the allowance for opening.
const VALUE_CHARGE: u64 = 4;
const SETUP_CHARGE: u64 = 256 << 10;

#[derive(Clone)]
pub struct Link {
    /// At its first page.
    pub start: Packets,
    pub end: u64,
    pub spec: AudioSpec,
    /// Of the frames that its packets decode to, those that play.
    pub played: Range<u64>,
    pub looped: Option<Range<u64>>,
}

/// The link whose pages start at `offset`.
pub fn read(source: &Source, offset: u64) -> Result<Link> {
    let start = find_vorbis(source, offset)?;
    let mut packets = start.clone();
    let mut opening = read_opening(&mut packets)?;
    let mut fields = Fields::little(&opening[0]);
    let (channels, rate) = (fields.skip(IDENTIFICATION.len() + 4).u8(), fields.u32());
    let spec = AudioSpec::new(rate, channels.into(), source.absolute(offset))?;
    let looped = comments::find_loop(opening[1].get(IDENTIFICATION.len()..).unwrap_or_default());

    let mut count = Count::new(setup(&opening, source)?);
    count.add_packets(&opening.split_off(HEADER_PACKETS));
    let walked = count.walk(&mut packets);
    let played = count.lead..count.frames.total - count.excess;
    log::debug!("Vorbis at byte {offset}: frames {played:?} of {} play", count.frames.total);
    if played.is_empty() {
        walked?;
        return Err(Error::empty("the sound has no samples"));
    }
    source.end_at_damage(walked)?;
    Ok(Link { start, end: packets.offset, spec, played, looped })
}

/// Where the next link starts, if one follows the one that ends at `offset`.
pub fn find_next(source: &Source, mut offset: u64) -> Result<Option<u64>> {
    while source.read(offset, pages::SIGNATURE.len())? == pages::SIGNATURE {
        // A stream beside the Vorbis one may end later.
        match source.end_at_damage(Page::read(source, offset).map(Some))? {
            Some(page) if page.is_first => return Ok(Some(offset)),
            Some(page) => offset = page.end,
            None => break,
        }
    }
    Ok(None)
}

/// The first pages of all a link's streams stand together, with a Skeleton's in front.
fn find_vorbis(source: &Source, mut offset: u64) -> Result<Packets> {
    loop {
        let page = Page::read(source, offset)?;
        if page.body.starts_with(IDENTIFICATION) {
            return Ok(Packets::new(source, offset, page.serial));
        }
        if page.body.starts_with(b"OpusHead") {
            return Err(Error::unsupported("Opus"));
        }
        if !page.is_first || page.body.starts_with(b"\x80theora") {
            return Err(Error::unsupported("an Ogg stream that is not Vorbis"));
        }
        offset = page.end;
    }
}

/// The headers, and any packets that end in the same page as the last.
pub fn read_opening(packets: &mut Packets) -> Result<Vec<Bytes>> {
    let mut opening = Vec::new();
    while opening.len() < HEADER_PACKETS {
        opening.extend(packets.next_page()?.1);
    }
    Ok(opening)
}

/// Building one takes as long as decoding a short sound, and a game's sounds share a few.
pub fn setup(opening: &[Bytes], source: &Source) -> Result<Arc<Setup>> {
    const KEPT: usize = 4;
    thread_local! {
        static RECENT: RefCell<Vec<(Vec<u8>, Arc<Setup>)>> = RefCell::default();
    }
    let headers = [&opening[0][..], &opening[2]].concat();
    RECENT.with_borrow_mut(|recent| {
        if let Some((_, setup)) = recent.iter().find(|(known, _)| *known == headers) {
            return Ok(setup.clone());
        }
        let setup = Setup::new(&opening[0], &opening[2]);
        source.charge(
            setup.as_ref().map_or(32 * SETUP_CHARGE, |setup| SETUP_CHARGE + VALUE_CHARGE * setup.codebook_values),
        )?;
        let setup = Arc::new(setup.map_err(|reason| source.malformed(format!("a Vorbis header ({reason})"), 0))?);
        recent.truncate(KEPT - 1);
        recent.insert(0, (headers, setup.clone()));
        Ok(setup)
    })
}

/// Adds up the frames that packets decode to.
#[derive(Clone, Default)]
pub struct Frames {
    pub total: u64,
    /// Of the last packet.
    last: u64,
    last_block: Option<u64>,
}

impl Frames {
    /// False for what is no sound packet.
    pub fn add(&mut self, packet: &[u8], setup: &Setup) -> bool {
        let Some(block) = setup.block_size(packet) else { return false };
        self.last = self.last_block.replace(block).map_or(0, |earlier| vorbis::frames_between(earlier, block));
        self.total += self.last;
        true
    }
}

struct Count {
    setup: Arc<Setup>,
    frames: Frames,
    /// The last granule, and the total of frames at its page.
    mark: Option<(u64, u64)>,
    /// To drop at the start, and at the end.
    lead: u64,
    excess: u64,
}

impl Count {
    fn new(setup: Arc<Setup>) -> Self {
        Self { setup, frames: Frames::default(), mark: None, lead: 0, excess: 0 }
    }

    fn add_packets(&mut self, packets: &[Bytes]) {
        for packet in packets {
            self.frames.add(packet, &self.setup);
        }
    }

    /// Up to the stream's last page, or to the next link where that is missing.
    fn walk(&mut self, packets: &mut Packets) -> Result<()> {
        loop {
            if Page::is_first_at(&packets.source, packets.offset)? {
                return Ok(());
            }
            let Some((page, ended)) = packets.step()? else { continue };
            self.add_packets(&ended);
            if let Some(granule) = page.granule.filter(|_| self.frames.total > 0) {
                self.note_granule(granule, page.is_last);
            }
            if page.is_last {
                return Ok(());
            }
        }
    }

    fn note_granule(&mut self, granule: u64, is_last: bool) {
        let (earlier_granule, earlier_total) = self.mark.unwrap_or((0, 0));
        let counted = earlier_granule + (self.frames.total - earlier_total);
        let surplus = counted.saturating_sub(granule).min(self.frames.last);
        if is_last {
            self.excess = surplus;
        } else if self.mark.is_none() {
            self.lead = surplus;
        }
        self.mark = Some((granule, self.frames.total));
    }
}
