// SPDX-License-Identifier: MPL-2.0

//! PathFinder music: an MPF lists the samples that lie in one MUS or several. They play in the order of its table.

mod files;
mod table;

use std::collections::btree_map::{BTreeMap, Entry};

use self::files::{Files, has_checksum};
use self::table::{Checksum, Table};
use super::CAPS;
use super::bank::Bank;
use super::section;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::media::{Claim, Collection, Context, Format, Media, Sound, text};
use crate::source::{Neighbour, Neighbours, Source};

pub static INDEX: Format = Format {
    caps: Some(CAPS),
    extensions: &["mpf"],
    probe: Some(|probe| Claim::Certain.when(table::identify(probe.head).is_some())),
    ..Format::new(NAME, |source, context| open_index(source, None, context))
};

pub static WRAPPED: Format = Format {
    extensions: &["msb", "msx"],
    probe: Some(|probe| {
        Claim::Recognised.when(probe.has(0, &[0; 8]) && table::identify(probe.fields().skip(WRAPPER).rest()).is_some())
    }),
    ..Format::new(NAME, open_wrapped)
};

pub const NAME: &str = "Electronic Arts PathFinder music";
const WRAPPER: usize = 0x50;
/// Before the sound in a MUS of version 5.
pub const MUSIC_HEADER: u64 = 0x100;
/// For each slot that a sample joins, against the allowance for opening.
const SLOT_CHARGE: u64 = 4096;

fn open_wrapped(source: &Source, context: &Context) -> Result<Media> {
    source.collect()?;
    let name = text::dos(Fields::little(&source.read(0x30, 32)?).until(0));
    open_index(&source.window(WRAPPER as u64, u64::MAX), Some(&name), context)
}

fn open_index(source: &Source, stated: Option<&str>, context: &Context) -> Result<Media> {
    let (files, mut data_files) = (Files::new(context.name, stated, context.neighbours), Vec::new());
    let media = samples(source, &table::read(source)?, context, |track, bank, checksum| {
        let file = files.find(track, bank, checksum)?;
        data_files.push(file.location);
        Ok(file.source)
    })?;
    Ok(Media { data_files, ..media })
}

/// The MPF of a MUS's name, if it has no other music.
pub fn sole_index(neighbours: &Neighbours) -> Result<Option<Neighbour>> {
    let Some(index) = neighbours.namesake(&["mpf"])? else { return Ok(None) };
    Ok(matches!(&table::read(&index.source)?.tracks[..], [only] if only.checksums.len() <= 1).then_some(index))
}

/// The samples in a MUS, if the MPF of its name lists any.
pub fn listed(music: &Source, context: &Context) -> Result<Option<Media>> {
    let index = if text::has_extension(context.name, "mus") {
        music.end_at_damage(context.neighbours.namesake(&["mpf"]))?
    } else {
        None
    };
    let Some(index) = index else { return Ok(None) };
    music.collect()?;
    let if_own = |track, bank, checksum| {
        let is_own = if checksum == [0; 4] { (track, bank) == (0, 0) } else { has_checksum(music, checksum)? };
        if is_own { Ok(music.clone()) } else { Err(Error::empty("the track is in another file")) }
    };
    match table::read(&index.source).and_then(|table| samples(music, &table, context, if_own)) {
        Err(error) if error.is_local() => {
            music.warn(format!("Playing in file order, as {} is of no use. {error}", index.name));
            Ok(None)
        }
        media => media.map(Some),
    }
}

/// An open MUS.
enum Music {
    Streams(Source),
    Bank(Bank),
}

impl Music {
    /// `sample` is the first that lies in it.
    fn open(file: Source, version: u8, sample: u32) -> Result<Self> {
        let bank_start = if version == 5 { MUSIC_HEADER } else { 0 };
        if Bank::starts(&file.read(bank_start, 4)?) {
            return Ok(Self::Bank(Bank::read(&file.window(bank_start, u64::MAX))?));
        }
        // NFL Street 2 has no header before its first stream.
        let is_stream = |offset| file.read(offset, 4).map(|id| id == b"SCHl"[..]);
        if version == 5 && !is_stream(stream_offset(version, sample))? && !is_stream(MUSIC_HEADER)? {
            return Err(Error::unsupported("music of EA's next generation"));
        }
        Ok(Self::Streams(file))
    }
}

fn stream_offset(version: u8, sample: u32) -> u64 {
    u64::from(sample) * if version == 3 { 4 } else { 128 }
}

/// `find` gives the file for a track, a bank and a checksum.
fn samples(
    source: &Source,
    table: &Table,
    context: &Context,
    mut find: impl FnMut(usize, usize, Checksum) -> Result<Source>,
) -> Result<Media> {
    let mut sounds = Collection::new(source);
    for (number, track) in table.tracks.iter().enumerate() {
        let (mut files, mut has_banks) = (BTreeMap::new(), track.has_banks);
        for (index, &sample) in track.samples.iter().enumerate() {
            let bank = if has_banks == Some(true) { sample as usize >> 16 } else { 0 };
            if let Entry::Vacant(unopened) = files.entry(bank) {
                source.charge(SLOT_CHARGE)?;
                let checksum = track.checksums.get(bank).copied().unwrap_or_default();
                let music = find(number, bank, checksum).and_then(|file| Music::open(file, table.version, sample));
                unopened.insert(sounds.keep(|| format!("track {}", number + 1), music)?);
            }
            let sound = match &files[&bank] {
                None => continue,
                Some(Music::Streams(file)) => {
                    section::sound_at(file, stream_offset(table.version, sample), context.place)
                }
                Some(Music::Bank(bank)) => {
                    has_banks = Some(true);
                    joined_slots(source, bank, sample, track.samples.get(index + 1).copied())
                }
            };
            sounds.add(|| format!("sample {} of track {}", index + 1, number + 1), sound)?;
        }
    }
    sounds.finish("the MPF lists no samples")
}

/// From the slot of `sample` up to that of the `next`, or to the end of the bank.
fn joined_slots(source: &Source, bank: &Bank, sample: u32, next: Option<u32>) -> Result<Sound> {
    let slot_of = |sample: u32| u64::from(sample & 0xFFFF);
    let end = next.filter(|&next| next >> 16 == sample >> 16 && next > sample).map_or(u64::MAX, slot_of);
    let mut parts = Vec::new();
    for slot in bank.slots_from(slot_of(sample)).take_while(|&slot| slot < end) {
        source.charge(SLOT_CHARGE)?;
        parts.extend(bank.sounds(slot)?.into_iter().next().transpose()?);
    }
    Sound::joined(parts)
}
