// SPDX-License-Identifier: MPL-2.0

//! Red Alert 2's effects and voices: an IDX file lists them, and the BAG beside it has their bare data.

mod writer;

pub use self::writer::{Pair, new_sound_writer};
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, wav_adpcm};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::formats::microsoft::wav::{self, Encoding};
use crate::media::archive::{Holds, Listed};
use crate::media::{Claim, Collection, Context, Format, Media, Name, Probe, Sound, text};
use crate::source::{Neighbour, Neighbours, Source};
use crate::{limits, log};

pub(crate) static IDX: Format = Format {
    caps: Some("application/x-westwood-idx"),
    extensions: &["idx"],
    probe: Some(probe),
    parts: Some(|_, neighbours| Ok(neighbours.namesake(&["bag"])?.into_iter().collect())),
    ..Format::new(NAME, open_index)
};

pub(crate) static BAG: Format = Format {
    is_known_by_name: |name, neighbours| Ok(text::has_extension(name, "bag") && find_index(neighbours)?.is_some()),
    ..Format::new(NAME, open_bag)
};

/// The bare data of one sound. A new one is handed over as a WAV file.
static SOUND: Format = Format { writer_like: |_, sound| writer::like(sound), ..Format::new(NAME, open_bag) };

pub const NAME: &str = "Westwood BAG";
const SIGNATURE: &[u8] = b"GABA";
const HEADER: usize = 12;
const ENTRY: usize = 36;
/// In version 1.
const FIRST_ENTRY: usize = 32;
const NAME_FIELD: usize = 16;

const STEREO: u32 = 1;
/// The game does not read it, but XCC sets it.
const PCM: u32 = 2;
const SIXTEEN_BITS: u32 = 4;
const IMA: u32 = 8;

#[derive(Debug)]
struct Entry {
    name: String,
    offset: u64,
    size: u64,
    rate: u32,
    flags: u32,
    block_size: u64,
}

impl Entry {
    fn parse(bytes: &[u8]) -> Self {
        let mut fields = Fields::little(bytes);
        let (name, offset, size) = (text::dos(fields.take(NAME_FIELD)), fields.size(), fields.size());
        // Version 1 has no block size, which then reads as 0.
        Self { name, offset, size, rate: fields.u32(), flags: fields.u32(), block_size: fields.size() }
    }

    fn sound(&self, bag: &Source) -> Result<Sound> {
        log::debug!("{self:?}");
        if self.size == 0 {
            return Err(Error::empty("the sound has no samples"));
        }
        if self.offset >= bag.collect()? {
            return Err(bag.truncated("the bag, before this sound,", self.offset));
        }
        let spec = AudioSpec::new(self.rate, 1 + (self.flags & STEREO), bag.absolute(self.offset))?;
        let encoding = if self.flags & IMA != 0 {
            Encoding::Adpcm { variant: wav_adpcm::Variant::Ima, block_size: self.block_size }
        } else {
            Encoding::Pcm(Pcm::conventional(self.flags & SIXTEEN_BITS != 0))
        };
        let sound = wav::sound_of(bag, encoding, spec, self.offset..self.offset + self.size)?;
        Ok(sound.named(text::non_empty(self.name.clone())))
    }

    fn bytes_in(&self, bag: &Source) -> Result<Source> {
        let is_whole = self.size == 0 || self.offset + self.size <= bag.collect()?;
        if is_whole {
            Ok(bag.window(self.offset, self.size))
        } else {
            Err(bag.truncated("the bag's sounds", bag.collect()?))
        }
    }

    fn listed(&self, bag: &Source) -> Listed {
        let holds = self.sound(bag).map_or(Holds::OtherMedia, |sound| Holds::Sound(sound.into()));
        let name = Name::new(text::non_empty(self.name.clone()));
        Listed { name, id: None, size: self.size, file: self.bytes_in(bag), format: Some(&SOUND), holds }
    }
}

fn probe(probe: &Probe) -> Claim {
    match probe.fields().skip(4).u32() {
        1 | 2 => Claim::Certain,
        3..=8 => Claim::Recognised,
        _ => Claim::No,
    }
    .when(probe.has(0, SIGNATURE))
}

fn read_entries(index: &Source) -> Result<Vec<Entry>> {
    index.collect()?;
    let header = index.read_exact(0, HEADER, "the header")?;
    let mut fields = Fields::little(&header);
    let (version, count) = (fields.skip(4).u32(), fields.size());
    let entry_size = match version {
        1 => FIRST_ENTRY,
        2 => ENTRY,
        4 => return Err(Error::unsupported("the BAG of Emperor: Battle for Dune (version 4)")),
        other => return Err(Error::unsupported(format!("IDX version {other}"))),
    };
    limits::SOUNDS.check(count)?;
    let table = index.read(HEADER as u64, count as usize * entry_size)?;
    if table.len() < count as usize * entry_size {
        index.warn(index.truncated("the index", (HEADER + table.len()) as u64));
    }
    Ok(table.chunks_exact(entry_size).map(Entry::parse).collect())
}

fn sounds(entries: &[Entry], bag: &Source, context: &Context) -> Result<Media> {
    if context.options.lists_members {
        return Ok(Media { members: entries.iter().map(|entry| entry.listed(bag)).collect(), ..Media::default() });
    }
    let mut sounds = Collection::new(bag);
    for entry in entries {
        sounds.add(|| entry.name.clone(), entry.sound(bag))?;
    }
    sounds.finish("the index lists no sounds")
}

fn open_index(index: &Source, context: &Context) -> Result<Media> {
    let entries = read_entries(index)?;
    let size = entries.iter().map(|entry| entry.offset + entry.size).max().unwrap_or(0);
    if size == 0 {
        return Err(Error::empty("the index lists no sounds"));
    }
    let bag = match context.neighbours.namesake(&["bag"])? {
        Some(bag) => bag,
        None => context.neighbours.only_of_size(size)?.ok_or_else(|| context.neighbours.missing_samples(&["bag"]))?,
    };
    Ok(Media { data_files: vec![bag.location], ..sounds(&entries, &bag.source, context)? })
}

fn find_index(neighbours: &Neighbours) -> Result<Option<Neighbour>> {
    let Some(index) = neighbours.namesake(&["idx"])? else { return Ok(None) };
    Ok((index.source.read(0, SIGNATURE.len())? == SIGNATURE).then_some(index))
}

fn open_bag(bag: &Source, context: &Context) -> Result<Media> {
    let index = find_index(context.neighbours)?.ok_or_else(|| Error::Missing("The bag has no IDX beside it".into()))?;
    sounds(&read_entries(&index.source)?, bag, context)
}
