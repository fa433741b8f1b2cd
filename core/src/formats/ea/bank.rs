// SPDX-License-Identifier: MPL-2.0

//! Banks of sound effects: `BNKl`, and the older ones made of EACS headers.

use std::collections::BTreeMap;

use super::header::Header;
use super::{eacs, patch, single, tags};
use crate::error::{Error, Result};
use crate::fields::{Endian, Fields};
use crate::media::{Claim, Collection, Context, Format, Media, Probe, Sound, text};
use crate::source::Source;

pub const CAPS: Option<&str> = Some("audio/x-ea-bnk");

pub static TAGGED: Format = Format {
    caps: CAPS,
    extensions: &["bnk"],
    signatures: &[(b"BNKl", 0), (b"BNKb", 0)],
    probe: Some(probe_tagged),
    confirm: confirm_tagged,
    ..Format::new("Electronic Arts BNKl bank", open_tagged)
};

/// FIFA 97's, whose samples are in a second file.
pub static FIXED: Format = Format {
    caps: CAPS,
    extensions: &["bkh", "vh"],
    probe: Some(probe_fixed),
    ..Format::new("Electronic Arts version 1 bank", open_fixed)
};

pub static EACS: Format = Format {
    caps: CAPS,
    extensions: &["bnk"],
    probe: Some(probe_eacs),
    ..Format::new("Electronic Arts EACS bank", open_eacs)
};

pub static CARD: Format = Format {
    caps: CAPS,
    extensions: &["crd"],
    signatures: &[(CARD_SIGNATURE, 0)],
    probe: Some(|probe| Claim::Certain.when(probe.has(0, CARD_SIGNATURE))),
    ..Format::new("Electronic Arts CRD", open_card)
};

/// The count in its header may be 0.
const FIXED_TABLE: SlotTable = SlotTable { endian: Endian::Little, start: 8, count: 128 };
const CARD_SIGNATURE: &[u8] = b"CRDF\x02\0\0\0";
const EACS_TABLE: usize = 0x200;
/// The playback settings between a slot's record and its EACS header.
const SETTINGS: u64 = 40;

fn probe_tagged(probe: &Probe) -> Claim {
    match probe.fields().array() {
        [b'B', b'N', b'K', b'l' | b'b', 2 | 4 | 5] => Claim::Certain,
        [b'B', b'N', b'K', b'l', 0 | 1] => Claim::No,
        [b'B', b'N', b'K', b'l' | b'b', _] => Claim::Recognised,
        _ => Claim::No,
    }
}

/// Where a `BNKl` bank has its slots.
struct SlotTable {
    endian: Endian,
    start: u64,
    count: usize,
}

impl SlotTable {
    fn parse(header: &[u8]) -> Result<Self> {
        // The header's own size shows the byte order, even where big-endian fields follow "BNKl".
        let header_size = |endian| Fields::new(header, endian).skip(8).size();
        let is_swapped = header_size(Endian::Little) >= 1 << 24 && header_size(Endian::Big) < 1 << 24;
        let endian = if header.starts_with(b"BNKb") || is_swapped { Endian::Big } else { Endian::Little };
        let mut fields = Fields::new(header, endian);
        let start = match fields.skip(4).u8() {
            2 => 0x0C,
            4 | 5 => 0x14,
            other => return Err(Error::unsupported(format!("BNKl version {other}"))),
        };
        Ok(Self { endian, start, count: fields.skip(1).u16().into() })
    }

    fn length(&self) -> usize {
        4 * self.count
    }

    /// The slots in use, each with the offset of its header.
    fn used<'a>(&self, bytes: &'a [u8]) -> impl Iterator<Item = (u64, u64)> + use<'a> {
        let (endian, start) = (self.endian, self.start);
        let distances = bytes.as_chunks::<4>().0.iter().map(move |word| Fields::new(word, endian).size());
        let used = (0..).zip(distances).filter(|&(_, distance)| distance != 0);
        used.map(move |(slot, distance)| (slot, start + 4 * slot + distance))
    }
}

/// The first slot in use leads to a header.
fn confirm_tagged(probe: &Probe) -> bool {
    const MOST_LOOKED_AT: usize = 4096;
    let Ok(table) = SlotTable::parse(probe.head) else { return false };
    let slots = probe.bytes(table.start, table.length().min(MOST_LOOKED_AT)).unwrap_or_default();
    let first = table.used(&slots).next();
    first.and_then(|(_, offset)| probe.bytes(offset, 4)).is_some_and(|header| tags::starts(&header))
}

/// A `BNKl` bank, whose slots another file may pick from.
pub struct Bank {
    source: Source,
    /// By slot, for those in use.
    headers: BTreeMap<u64, u64>,
}

impl Bank {
    pub fn starts(bytes: &[u8]) -> bool {
        bytes.starts_with(b"BNKl") || bytes.starts_with(b"BNKb")
    }

    pub fn read(source: &Source) -> Result<Self> {
        source.collect()?;
        let table = SlotTable::parse(&source.read_exact(0, 12, "the header")?)?;
        let slots = source.read_exact(table.start, table.length(), "the slot table")?;
        Ok(Self { source: source.clone(), headers: table.used(&slots).collect() })
    }

    pub fn slots_from(&self, first: u64) -> impl Iterator<Item = u64> {
        self.headers.range(first..).map(|(&slot, _)| slot)
    }

    /// A sound for each layer.
    pub fn sounds(&self, slot: u64) -> Result<Vec<Result<Sound>>> {
        let &offset = self.headers.get(&slot).ok_or_else(|| Error::empty("the slot is not in use"))?;
        let layers = read_layers(&self.source, offset)?;
        Ok(layers.into_iter().map(|layer| single::sound(&self.source, &layer?)).collect())
    }

    pub fn add_to(&self, sounds: &mut Collection, slot: u64) -> Result<()> {
        let label = || format!("slot {slot}");
        for sound in sounds.keep(label, self.sounds(slot))?.into_iter().flatten() {
            sounds.add(label, sound)?;
        }
        Ok(())
    }
}

pub fn open_tagged(source: &Source, _: &Context) -> Result<Media> {
    let (bank, mut sounds) = (Bank::read(source)?, Collection::new(source));
    for slot in bank.slots_from(0) {
        bank.add_to(&mut sounds, slot)?;
    }
    sounds.finish("the bank has no sounds")
}

fn read_layers(source: &Source, offset: u64) -> Result<Vec<Result<Header>>> {
    const USUAL: usize = 256;
    const LONGEST: usize = 16 << 10;
    let mut found = Vec::new();
    for length in [USUAL, LONGEST] {
        let bytes = source.read(offset, length)?;
        let mut layers = tags::Layers::new(&bytes, source.absolute(offset))?;
        found = layers.by_ref().collect();
        if !layers.overran() {
            break;
        }
    }
    Ok(found)
}

fn probe_fixed(probe: &Probe) -> Claim {
    if !matches!(probe.fields().array(), [b'B', b'N', b'K', b'l', 0 | 1]) {
        return Claim::No;
    }
    let table = probe.bytes(FIXED_TABLE.start, FIXED_TABLE.length()).unwrap_or_default();
    let first = FIXED_TABLE.used(&table).map(|(_, offset)| offset).min();
    if first.and_then(|offset| probe.bytes(offset, 4)).is_some_and(|signature| signature == patch::SIGNATURE) {
        Claim::Certain
    } else {
        Claim::Recognised
    }
}

fn open_fixed(source: &Source, context: &Context) -> Result<Media> {
    source.collect()?;
    let table = source.read_exact(FIXED_TABLE.start, FIXED_TABLE.length(), "the slot table")?;
    let mut sounds = Collection::new(source);
    if FIXED_TABLE.used(&table).next().is_some() {
        let extensions = if text::has_extension(context.name, "vh") { ["vb", "bkd"] } else { ["bkd", "vb"] };
        let data = context.neighbours.samples_in(&extensions)?;
        for (slot, offset) in FIXED_TABLE.used(&table) {
            let header = patch::read(&source.read(offset, patch::LONGEST)?, source.absolute(offset));
            sounds.add(|| format!("slot {slot}"), header.and_then(|header| single::sound(&data, &header)))?;
        }
    }
    sounds.finish("the bank has no sounds")
}

/// The record offsets in a table of slots, with the slots' numbers.
fn eacs_slots(table: &[u8]) -> impl Iterator<Item = (usize, u64)> {
    let words = table.as_chunks::<4>().0;
    // Saturn banks are big-endian, which makes some offset absurd when read the other way.
    let endian = if words.iter().all(|word| word[3] == 0) { Endian::Little } else { Endian::Big };
    words.iter().map(move |word| Fields::new(word, endian).size()).enumerate().filter(|&(_, offset)| offset != 0)
}

fn probe_eacs(probe: &Probe) -> Claim {
    let plausible = |table: &[u8]| eacs_slots(table).all(|(_, offset)| (EACS_TABLE as u64..1 << 24).contains(&offset));
    let first = plausible(probe.head).then(|| probe.bytes(0, EACS_TABLE)).flatten().filter(|table| plausible(table));
    let first = first.and_then(|table| eacs_slots(&table).map(|(_, offset)| offset).min());
    Claim::Certain.when(
        first
            .and_then(|record| probe.bytes(record + SETTINGS, 4))
            .is_some_and(|signature| signature == eacs::SIGNATURE),
    )
}

fn open_eacs(source: &Source, _: &Context) -> Result<Media> {
    source.collect()?;
    let mut sounds = Collection::new(source);
    for (slot, record) in eacs_slots(&source.read_exact(0, EACS_TABLE, "the slot table")?) {
        sounds.add(|| format!("slot {slot}"), eacs_sound(source, record + SETTINGS))?;
    }
    sounds.finish("the bank has no sounds")
}

fn eacs_sound(source: &Source, offset: u64) -> Result<Sound> {
    single::sound(source, &eacs::read(&source.read(offset, eacs::LENGTH)?, source.absolute(offset))?)
}

fn open_card(source: &Source, _: &Context) -> Result<Media> {
    source.collect()?;
    let header = source.read_exact(0, 0x28, "the header")?;
    let is_nba_live_95 = Fields::big(&header).skip(0x10).array() == [0, 0, 0, 2, 0, 0, 0, 4];
    let (count_at, first, stride) = if is_nba_live_95 { (0x18, 0xEC, 0x70) } else { (0x24, 0xA4, 0x74) };
    let mut sounds = Collection::new(source);
    for index in 0..u64::from(header[count_at].min(4)) {
        sounds.add(|| format!("sound {}", index + 1), eacs_sound(source, first + stride * index))?;
    }
    sounds.finish("the CRD file has no sounds")
}
