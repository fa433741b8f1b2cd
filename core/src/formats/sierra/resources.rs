// SPDX-License-Identifier: MPL-2.0

//! Finds a game's audio maps: loose, or packed in its resource volume.

use std::collections::{BTreeMap, BTreeSet};

use bytes::Bytes;

use crate::codecs::compression::sci;
use crate::error::Result;
use crate::fields::Fields;
use crate::log;
use crate::source::{Neighbours, Source};

const AUDIO_MAP: u8 = 0x10;
/// Its directory has offsets of 16 bits.
const LARGEST_RESOURCE_MAP: usize = 1 << 16;
const LARGEST_AUDIO_MAP: usize = 1 << 20;
const MOST_BYTES: usize = 16 << 20;

/// By number.
#[derive(Default)]
pub struct Maps {
    pub by_number: BTreeMap<u16, Bytes>,
    bytes: usize,
}

/// A game's resource map, and the volume that it lists.
pub struct Index {
    pub map: Source,
    pub volume: Source,
}

/// `disc` is the number that ends the names of a game on several discs.
pub fn find_index(folder: &Neighbours, disc: Option<&str>) -> Result<Option<Index>> {
    let names = folder.names()?;
    let of_disc = |disc: &str| (format!("RESMAP.{disc}"), format!("RESSCI.{disc}"));
    let pairs = match disc {
        Some(disc) => vec![of_disc(disc)],
        None => {
            // Each disc of Phantasmagoria has a RESOURCE.AUD beside its own pair.
            let upper_case = names.iter().map(|name| name.to_string_lossy().to_uppercase());
            let discs: BTreeSet<_> =
                upper_case.filter_map(|name| Some(name.strip_prefix("RESMAP.")?.to_owned())).collect();
            let usual = ("RESOURCE.MAP".into(), "RESOURCE.000".into());
            [usual].into_iter().chain(discs.iter().map(|disc| of_disc(disc))).collect()
        }
    };
    let open = |wanted: &str| match names.iter().find(|name| name.eq_ignore_ascii_case(wanted)) {
        Some(name) => folder.named(name),
        None => Ok(None),
    };
    for (map, volume) in pairs {
        if let Some((map, volume)) = open(&map)?.zip(open(&volume)?) {
            return Ok(Some(Index { map: map.source, volume: volume.source }));
        }
    }
    Ok(None)
}

impl Maps {
    /// A loose map replaces a packed one, and either replaces one that was added before.
    pub fn add_folder(&mut self, folder: &Neighbours, index: Option<Index>) -> Result<()> {
        if let Some(Index { map, volume }) = index {
            self.add_packed(&map.read(0, LARGEST_RESOURCE_MAP)?, &volume)?;
        }
        for name in &folder.names()? {
            let number = name.to_string_lossy().to_lowercase().strip_suffix(".map").and_then(|stem| stem.parse().ok());
            if let Some(number) = number
                && !self.is_full()
                && let Some(file) = folder.named(name)?
            {
                let bytes = file.source.read(0, LARGEST_AUDIO_MAP)?;
                if let [kind, skipped, rest @ ..] = &bytes[..]
                    && kind & 0x7F == AUDIO_MAP
                {
                    self.add(number, bytes.slice_ref(rest.get(usize::from(*skipped)..).unwrap_or_default()));
                }
            }
        }
        Ok(())
    }

    fn is_full(&self) -> bool {
        self.bytes >= MOST_BYTES
    }

    fn add(&mut self, number: u16, map: Bytes) {
        self.bytes += map.len();
        self.by_number.insert(number, map);
    }

    fn add_packed(&mut self, index: &[u8], volume: &Source) -> Result<()> {
        let entries = audio_map_entries(index);
        // Nothing says which version it is, but only the right one leads to headers that repeat their entry.
        for version in [Version::Sci11, Version::Sci2] {
            for entry in entries.chunks_exact(version.entry_size()) {
                if !self.is_full()
                    && let Some((number, map)) = version.read(entry, volume)?
                {
                    self.add(number, map);
                }
            }
        }
        Ok(())
    }
}

fn audio_map_entries(index: &[u8]) -> &[u8] {
    const END: u8 = 0xFF;
    let mut fields = Fields::little(index);
    while !fields.is_empty() {
        let (kind, start) = (fields.u8(), usize::from(fields.u16()));
        if kind == END {
            break;
        }
        if kind & 0x7F == AUDIO_MAP {
            return index.get(start..usize::from(fields.skip(1).u16())).unwrap_or_default();
        }
    }
    &[]
}

#[derive(Clone, Copy, PartialEq)]
enum Version {
    Sci11,
    Sci2,
}

impl Version {
    fn entry_size(self) -> usize {
        if self == Self::Sci11 { 5 } else { 6 }
    }

    /// The map that `entry` leads to, if it does.
    fn read(self, entry: &[u8], volume: &Source) -> Result<Option<(u16, Bytes)>> {
        let mut fields = Fields::little(entry);
        let number = fields.u16();
        let offset = if self == Self::Sci11 { 2 * u64::from(fields.u24()) } else { fields.size() };
        let header = volume.read(offset, 13)?;
        let mut fields = Fields::little(&header);
        let is_the_map = fields.u8() & 0x7F == AUDIO_MAP && fields.u16() == number;
        let [stored_size, size] = match self {
            Self::Sci11 => [fields.u16().into(), fields.u16().into()],
            Self::Sci2 => [fields.u32() as usize, fields.u32() as usize],
        };
        let method = fields.u16();
        if !is_the_map || size == 0 || stored_size.max(size) > LARGEST_AUDIO_MAP {
            return Ok(None);
        }
        let stored = volume.read(offset + fields.position() as u64, stored_size)?;
        volume.charge(size as u64)?;
        // In SCI3 the method means nothing.
        let map = match (self, method) {
            (Self::Sci2, _) if stored_size == size => Some(stored),
            (Self::Sci11, 0) => Some(stored),
            (Self::Sci2, _) | (Self::Sci11, 32) => sci::unpack_lzs(&stored, size).map(Bytes::from),
            (Self::Sci11, 18..=20) => sci::unpack_dcl(&stored, size).map(Bytes::from),
            (Self::Sci11, _) => None,
        };
        if map.is_none() {
            log::debug!("Audio map {number}, packed with method {method}, cannot be unpacked");
        }
        Ok(map.map(|map| (number, map)))
    }
}
