// SPDX-License-Identifier: MPL-2.0

//! A game's resource map, and the volumes that hold its resources. Nothing says which of five layouts they have.

use std::collections::BTreeMap;

use bytes::Bytes;

use crate::codecs::compression::sci;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::source::Source;

pub const SOUND: u8 = 4;
pub const PATCH: u8 = 9;
pub const AUDIO_MAP: u8 = 0x10;
pub const LARGEST_RESOURCE: usize = 1 << 20;
/// The later layouts have offsets of 16 bits, and the early games fewer resources.
const LARGEST_MAP: usize = 1 << 17;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Layout {
    Sci0,
    EarlySci1,
    LateSci1,
    Sci11,
    Sci2,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Id {
    pub kind: u8,
    pub number: u16,
}

impl Id {
    fn of_word(word: u16) -> Self {
        Self { kind: (word >> 11) as u8, number: word & 0x7FF }
    }
}

struct Entry {
    id: Id,
    volume: u8,
    offset: u64,
}

pub struct Resource {
    layout: Layout,
    stored: Source,
    size: usize,
    method: u16,
}

/// The resources of those `kinds`. `open_volume` is asked once for each number.
pub fn list(
    map: &Source,
    kinds: &[u8],
    mut open_volume: impl FnMut(u8) -> Result<Option<Source>>,
) -> Result<BTreeMap<Id, Resource>> {
    let (map, mut volumes) = (map.read(0, LARGEST_MAP)?, BTreeMap::new());
    let (mut best, mut most_good) = (BTreeMap::new(), 0);
    for layout in [Layout::Sci0, Layout::EarlySci1, Layout::LateSci1, Layout::Sci11, Layout::Sci2] {
        let (mut resources, mut good) = (BTreeMap::new(), 0);
        for entry in layout.entries(&map, kinds) {
            if let std::collections::btree_map::Entry::Vacant(unopened) = volumes.entry(entry.volume) {
                unopened.insert(open_volume(entry.volume)?);
            }
            if let Some(volume) = &volumes[&entry.volume]
                && let Some(resource) = layout.resource(&entry, volume)?
            {
                good += 1;
                // Games repeat them on each disk.
                resources.entry(entry.id).or_insert(resource);
            }
        }
        if good > most_good {
            (best, most_good) = (resources, good);
        }
    }
    Ok(best)
}

/// The entries of one kind, in a map that begins with a directory.
fn section(map: &[u8], wanted: u8) -> &[u8] {
    const END: u8 = 0xFF;
    let mut fields = Fields::little(map);
    while !fields.is_empty() {
        let (kind, start) = (fields.u8(), usize::from(fields.u16()));
        if kind == END {
            break;
        }
        if kind & 0x7F == wanted {
            return map.get(start..usize::from(fields.skip(1).u16())).unwrap_or_default();
        }
    }
    &[]
}

impl Layout {
    fn has_directory(self) -> bool {
        !matches!(self, Self::Sci0 | Self::EarlySci1)
    }

    fn entries(self, map: &[u8], kinds: &[u8]) -> Vec<Entry> {
        let size = if self == Self::Sci11 { 5 } else { 6 };
        if self.has_directory() {
            let of_kind = |&kind| section(map, kind).chunks_exact(size).map(move |entry| self.entry(entry, kind));
            return kinds.iter().flat_map(of_kind).collect();
        }
        let entries = map.chunks_exact(size).take_while(|entry| entry[2..] != [0xFF; 4]);
        entries.map(|entry| self.entry(entry, 0)).filter(|entry| kinds.contains(&entry.id.kind)).collect()
    }

    /// `kind` is that of its section, if the map has those.
    fn entry(self, bytes: &[u8], kind: u8) -> Entry {
        let mut fields = Fields::little(bytes);
        let id = if self.has_directory() { Id { kind, number: fields.u16() } } else { Id::of_word(fields.u16()) };
        let (place, offset_bits) = match self {
            Self::Sci0 => (fields.size(), 26),
            Self::EarlySci1 | Self::LateSci1 => (fields.size(), 28),
            Self::Sci11 => (2 * u64::from(fields.u24()), 32),
            Self::Sci2 => (fields.size(), 32),
        };
        Entry { id, volume: (place >> offset_bits) as u8, offset: place % (1 << offset_bits) }
    }

    /// `None` unless `entry` leads to a sane header that repeats it.
    fn resource(self, entry: &Entry, volume: &Source) -> Result<Option<Resource>> {
        let header = volume.read(entry.offset, 13)?;
        let mut fields = Fields::little(&header);
        let id = if self.has_directory() {
            Id { kind: fields.u8() & 0x7F, number: fields.u16() }
        } else {
            Id::of_word(fields.u16())
        };
        let (stored_size, size) = match self {
            Self::Sci2 => (fields.size(), fields.size()),
            Self::Sci11 => (fields.u16().into(), fields.u16().into()),
            _ => (fields.u16().wrapping_sub(4).into(), fields.u16().into()),
        };
        let method = fields.u16();
        let stored = volume.window(entry.offset + fields.position() as u64, stored_size);
        let is_good = id == entry.id
            && !fields.overran()
            && stored.size() == Some(stored_size)
            && size > 0
            && size.max(stored_size) <= LARGEST_RESOURCE as u64
            // In SCI3 the method means nothing.
            && (method != 0 || size == stored_size || self == Self::Sci2);
        Ok(is_good.then_some(Resource { layout: self, stored, size: size as usize, method }))
    }
}

impl Resource {
    pub fn read(&self) -> Result<Bytes> {
        let (stored, size) = (self.stored.read(0, LARGEST_RESOURCE)?, self.size);
        self.stored.charge(size as u64)?;
        // Methods 1 and 2 changed their meaning between versions.
        let or_huffman = |lzw: Option<Vec<u8>>| lzw.or_else(|| sci::unpack_huffman(&stored, size));
        let unpacked = match (self.layout, self.method) {
            (Layout::Sci2, _) if stored.len() == size => return Ok(stored),
            (Layout::Sci2, _) | (_, 32) => sci::unpack_lzs(&stored, size),
            (_, 0) => return Ok(stored),
            (_, 1) => or_huffman(sci::unpack_first_lzw(&stored, size)),
            (_, 2) => or_huffman(sci::unpack_second_lzw(&stored, size)),
            (_, 18..=20) => sci::unpack_dcl(&stored, size),
            (_, method) => return Err(Error::unsupported(format!("a resource packed with method {method}"))),
        };
        unpacked.map(Bytes::from).ok_or_else(|| self.stored.malformed("a resource that does not unpack", 0))
    }
}

/// The resource in a loose file, if it is of that `kind`.
pub fn read_loose(file: &Source, kind: u8) -> Result<Option<Bytes>> {
    let bytes = file.read(0, LARGEST_RESOURCE)?;
    Ok(match &bytes[..] {
        [first, skipped, rest @ ..] if first & 0x7F == kind => {
            Some(bytes.slice_ref(rest.get(usize::from(*skipped)..).unwrap_or_default()))
        }
        _ => None,
    })
}
