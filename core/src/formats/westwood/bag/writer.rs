// SPDX-License-Identifier: MPL-2.0

//! Writes an IDX and its BAG anew, with other sounds.

use super::{ENTRY, FIRST_ENTRY, HEADER, IMA, NAME_FIELD, PCM, SIXTEEN_BITS, STEREO, read_entries};
use crate::codecs::audio::AudioSpec;
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::wav_adpcm::Variant;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::formats::microsoft::wav::{self, Encoding};
use crate::formats::microsoft::wav_writer;
use crate::media::archive::repack::{self, Changes};
use crate::media::{FileWriter, Sound};
use crate::source::Source;

const IMA_BLOCK_OF_A_CHANNEL: u64 = 512;
/// Where an entry has its offset and size, and then its rate, flags and size of blocks.
const SPAN: usize = NAME_FIELD;
const FORM: usize = SPAN + 8;

pub(super) fn like(sound: &Sound) -> Option<FileWriter> {
    let block_size = IMA_BLOCK_OF_A_CHANNEL * u64::from(sound.spec.channels);
    let pcm = [Pcm::U8, Pcm::S16Le].into_iter().find(|pcm| pcm.name() == sound.codec);
    wav_writer::new(pcm.map_or(Encoding::Adpcm { variant: Variant::Ima, block_size }, Encoding::Pcm), sound.spec)
}

/// For a sound that replaces none. Both versions of the index hold 16-bit PCM.
pub fn new_sound_writer(spec: AudioSpec) -> Option<FileWriter> {
    wav_writer::new(Encoding::Pcm(Pcm::S16Le), spec)
}

/// The bare data of a WAV file, and the rate, flags and size of blocks for its entry.
fn unwrap(file: &Source, entry_size: usize) -> Result<(Source, Vec<u8>)> {
    let (encoding, spec) = wav::format_of(file)?;
    let (flags, block_size) = match encoding {
        _ if spec.channels > 2 => return Err(Error::Refused("A sound in a BAG has one channel or two".into())),
        Encoding::Pcm(Pcm::U8) => (PCM, 0),
        Encoding::Pcm(Pcm::S16Le) => (PCM | SIXTEEN_BITS, 0),
        Encoding::Adpcm { variant: Variant::Ima, block_size } if entry_size == ENTRY => {
            (IMA | SIXTEEN_BITS, block_size)
        }
        _ => return Err(Error::Refused("This BAG cannot hold that codec".into())),
    };
    let data = wav::find_chunk(file, 0, b"data")?.unwrap_or_default();
    let form =
        [spec.rate, flags | if spec.channels == 2 { STEREO } else { 0 }, block_size as u32].map(u32::to_le_bytes);
    Ok((file.window(data.start, data.end - data.start), form.as_flattened()[..entry_size - FORM].into()))
}

pub struct Pair {
    pub index: Source,
    pub bag: Source,
}

impl Pair {
    /// The header, and the bytes of each entry.
    fn read_index(&self) -> Result<(Vec<u8>, Vec<Vec<u8>>)> {
        let header = self.index.read_exact(0, HEADER, "the header")?;
        let mut fields = Fields::little(&header);
        let (entry_size, count) = (if fields.skip(4).u32() == 1 { FIRST_ENTRY } else { ENTRY }, fields.u32() as usize);
        let table = self.index.read_exact(HEADER as u64, count * entry_size, "the index")?;
        Ok((header.into(), table.chunks(entry_size).map(<[u8]>::to_vec).collect()))
    }

    fn sounds(&self) -> Result<Vec<Source>> {
        repack::whole(&self.index, || read_entries(&self.index))?
            .iter()
            .map(|entry| entry.bytes_in(&self.bag))
            .collect()
    }

    pub fn repack(&self, changes: &Changes) -> Result<Self> {
        let (mut contents, (mut header, mut entries)) = (self.sounds()?, self.read_index()?);
        let entry_size = entries.first().map_or(ENTRY, Vec::len);
        let old: Vec<_> =
            read_entries(&self.index)?.iter().map(|entry| entry.offset..entry.offset + entry.size).collect();
        if changes.are_raw && !changes.added.is_empty() {
            return Err(Error::Refused("A new sound in a BAG needs a rate and a codec, which bare data lacks".into()));
        }
        for (name, file) in &changes.added {
            let mut entry = repack::new_file_name(name, NAME_FIELD - 1, "a BAG")?.into_bytes();
            entry.resize(entry_size, 0);
            entries.push(entry);
            contents.push(file.clone());
        }
        let added = (old.len()..).zip(changes.added.iter().map(|(_, file)| file));
        for (place, file) in changes.replaced.iter().map(|(&place, file)| (place, file)).chain(added) {
            contents[place] = file.clone();
            if !changes.are_raw {
                let form;
                (contents[place], form) = unwrap(file, entry_size)?;
                entries[place][FORM..].copy_from_slice(&form);
            }
            if contents[place].size() == Some(0) {
                return Err(Error::Refused("A sound in a BAG cannot be empty".into()));
            }
        }

        let (data, spans) = repack::lay_out(&old, changes, &contents, 1)?;
        for (entry, (offset, size)) in entries.iter_mut().zip(spans) {
            entry[SPAN..FORM].copy_from_slice([offset, size].map(u32::to_le_bytes).as_flattened());
        }
        header[HEADER - 4..].copy_from_slice(&(entries.len() as u32).to_le_bytes());
        let new = Self { index: Source::from_bytes([header, entries.concat()].concat()), bag: self.bag.derive(data) };
        repack::check_reading(new.holds(&contents)).map(|()| new)
    }

    /// The index for a bag whose data begins `distance` bytes later.
    pub fn shifted_index(&self, distance: u32) -> Result<Vec<u8>> {
        let (header, mut entries) = self.read_index()?;
        for entry in &mut entries {
            let offset = repack::check_size(Fields::little(&entry[SPAN..]).size() + u64::from(distance))?;
            entry[SPAN..][..4].copy_from_slice(&offset.to_le_bytes());
        }
        Ok([header, entries.concat()].concat())
    }

    /// Reads `written`, which should have the sounds of this pair.
    pub fn check(&self, written: &Self) -> Result<()> {
        repack::check_reading(written.holds(&self.sounds()?))
    }

    fn holds(&self, expected: &[Source]) -> Result<bool> {
        let sounds = self.sounds()?;
        for (sound, expected) in sounds.iter().zip(expected) {
            if !sound.has_same_bytes(expected)? {
                return Ok(false);
            }
        }
        Ok(sounds.len() == expected.len())
    }
}
