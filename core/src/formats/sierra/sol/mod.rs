// SPDX-License-Identifier: MPL-2.0

//! Sierra SOL clips, loose or laid end to end in RESOURCE.AUD and RESOURCE.SFX.

mod clip;
mod decoder;
mod table;

use self::clip::Header;
pub use self::decoder::DECODER;
use self::table::Chooser;
use super::{audio_maps, cd_speech};
use crate::error::Result;
use crate::formats::detect::foreign;
use crate::formats::microsoft::wav;
use crate::media::{Claim, Context, Format, Media, Place, Probe, Property, Reader, Sound, unless_damaged};
use crate::source::Source;

pub static READER: Reader = Reader {
    formats: &[&FORMAT, &cd_speech::FORMAT],
    // A volume need not begin with a sound.
    fallback: Some(&FORMAT),
    libav_caps: &["application/x-gst-av-sol", "application/x-sol"],
    properties: &[Property::Entry, Property::MapFolder, Property::Table],
    decoders: &[&DECODER],
    ..Reader::new("soldemux", "Sierra SOL demuxer", "Plays Sierra SOL clips and RESOURCE.AUD and RESOURCE.SFX volumes")
};

static FORMAT: Format = Format {
    caps: Some("audio/x-sierra-sol"),
    extensions: &["sol", "aud", "sfx"],
    // A volume may begin with anything.
    is_known_by_name: |name, _| Ok(audio_maps::Volume::named(name).is_some()),
    signatures: &[(clip::SIGNATURE, 2)],
    probe: Some(probe),
    confirm: |probe| Header::parse(probe.head).is_some_and(|header| header.is_customary()),
    ..Format::new("Sierra SOL", open)
};

/// Enough to recognise either kind of entry.
const ENTRY_HEAD: usize = 14;
const LARGEST_STREAMED_CLIP: u64 = 64 << 20;
const SYNC_END: &[u8] = b"\xFF\xFF";

fn probe(probe: &Probe) -> Claim {
    let starts_clip = |bytes: &[u8]| Header::parse(bytes).is_some();
    match probe.head {
        head if starts_clip(head) => Claim::Certain,
        // A patch file.
        [0x8D, 0, rest @ ..] => Claim::Certain.when(starts_clip(rest)),
        // Lip-sync data comes before its speech.
        [0x8E | 0x0E, 0, ..] => {
            let opening = probe.bytes(0, probe.size.unwrap_or(2048).min(2048) as usize).unwrap_or_default();
            Claim::Likely.when((2..opening.len()).any(|offset| starts_clip(&opening[offset..])))
        }
        head => Claim::Certain.when(wav::size(head).is_some_and(|end| entry_follows(probe, end))),
    }
}

/// Tells a volume that begins with a WAV from a lone one, which is for wavparse.
fn entry_follows(probe: &Probe, end: u64) -> bool {
    // A pad byte may come between.
    let is_entry = |start| probe.bytes(start, ENTRY_HEAD).is_some_and(|bytes| Entry::parse(&bytes, start).is_some());
    !probe.may_wait && (is_entry(end) || is_entry(end + 1))
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    super::refuse_recompressed(source)?;
    let maps = source.end_at_damage(audio_maps::find(source, context))?;
    // Which form a map has shows only against all the clips.
    if !maps.by_number.is_empty() {
        source.collect()?;
    }
    let mut volume = Volume { source: source.clone(), tables: Chooser::new(context.options.delta_table) };
    let Some(first) = find_entry(source, 0)? else {
        source.collect()?;
        return Err(foreign::refusal(READER.element, source));
    };
    let first = match volume.read_entry(&first) {
        Err(error) if error.is_local() && context.place != Place::Found => {
            let next = volume.sound_from(first.end)?.ok_or(error.clone())?;
            unless_damaged::<()>(source, || "the first clip".into(), Err(error))?;
            next
        }
        result => result?,
    };
    if context.place == Place::Found {
        return Ok(first.into());
    }
    let mut media = Media::in_sequence(source, first, Box::new(move |offset| volume.sound_from(offset)))?;
    let mut titles = audio_maps::titles(&maps, &media.sounds.iter().filter_map(|sound| sound.start).collect());
    for sound in &mut media.sounds {
        sound.name.real = sound.start.and_then(|start| titles.remove(&start));
    }
    Ok(media)
}

struct Entry {
    start: u64,
    /// As far as is known: a short header has no size.
    end: u64,
    /// `None` for a WAV.
    header: Option<Header>,
}

impl Entry {
    fn parse(bytes: &[u8], start: u64) -> Option<Self> {
        match Header::parse(bytes) {
            Some(header) => {
                Some(Self { start, end: start + header.length + header.data_size.unwrap_or(0), header: Some(header) })
            }
            None => wav::size(bytes).map(|size| Self { start, end: start + size, header: None }),
        }
    }
}

/// All that looks like an entry within `bytes`, which lie at `offset`.
fn candidates(bytes: &[u8], offset: u64) -> impl Iterator<Item = Entry> {
    memchr::memchr3_iter(0x8D, 0x0D, b'R', bytes).filter_map(move |at| Entry::parse(&bytes[at..], offset + at as u64))
}

/// The signature also occurs in other data, where the size that follows is absurd.
fn fits(source: &Source, entry: &Entry) -> bool {
    entry.end <= source.size().unwrap_or(entry.start + LARGEST_STREAMED_CLIP)
}

fn find_entry(source: &Source, from: u64) -> Result<Option<Entry>> {
    let (mut offset, mut window, mut overrunning) = (from, 64, None);
    loop {
        let bytes = source.read(offset, window)?;
        for entry in candidates(&bytes, offset) {
            // Where an entry is due, one that overruns the file has only been cut short.
            let is_due = entry.start <= from + 2 || bytes[..(entry.start - offset) as usize].ends_with(SYNC_END);
            if is_due || fits(source, &entry) {
                return Ok(Some(entry));
            }
            overrunning = Some(entry.start);
        }
        if bytes.len() < window {
            if let Some(start) = overrunning {
                source.warn(source.truncated("what may be a last clip", start));
            }
            return Ok(None);
        }
        offset += (window - ENTRY_HEAD - SYNC_END.len()) as u64;
        window = (window * 4).min(16 << 10);
    }
}

struct Volume {
    source: Source,
    tables: Chooser,
}

impl Volume {
    fn read_entry(&mut self, entry: &Entry) -> Result<Sound> {
        let sound = match &entry.header {
            Some(header) => clip::sound(&self.source, header, entry.start, &mut self.tables)?,
            None => Sound { format: Some(wav::FORMAT.name), ..wav::sound(&self.source, entry.start)? },
        };
        Ok(Sound { start: Some(entry.start), ..sound })
    }

    /// Two clips of Leisure Suit Larry 6 state a size that is 1 too large.
    fn entry_after(&self, end: u64) -> Result<Option<Entry>> {
        let early = end.saturating_sub(1);
        match Entry::parse(&self.source.read(early, ENTRY_HEAD)?, early) {
            None => find_entry(&self.source, end),
            overlapped => Ok(overlapped),
        }
    }

    fn sound_from(&mut self, mut offset: u64) -> Result<Option<Sound>> {
        while let Some(entry) = self.entry_after(offset)? {
            let sound = self.read_entry(&entry);
            if let Some(sound) = unless_damaged(&self.source, || format!("the clip at byte {}", entry.start), sound)? {
                return Ok(Some(sound));
            }
            offset = entry.end;
        }
        Ok(None)
    }
}
