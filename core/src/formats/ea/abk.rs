// SPDX-License-Identifier: MPL-2.0

//! ABK: the game's sound logic, whose tables name the slots of its bank and the streams of the AST beside it.

use std::collections::HashSet;

use super::bank::{Bank, CAPS};
use super::{bank, section};
use crate::error::{Error, Result};
use crate::fields::{Endian, Fields};
use crate::media::{Claim, Collection, Context, Format, Media, Probe, Sound};
use crate::source::Source;

pub static ABK: Format =
    Format { caps: CAPS, extensions: &["abk"], probe: Some(probe), ..Format::new("Electronic Arts ABK", open) };

pub static AMB: Format = Format {
    extensions: &["amb", "amx"],
    probe: Some(|probe| Claim::Recognised.when(wrapped_start(probe).is_some())),
    ..Format::new("Electronic Arts AMB", |source, context| {
        source.collect()?;
        open(&source.window(Probe::of_source(source, wrapped_start)?.unwrap_or(0), u64::MAX), context)
    })
};

pub static SBK: Format =
    Format { caps: CAPS, extensions: &["sbk"], probe: Some(probe_sbk), ..Format::new("Electronic Arts SBK", open_sbk) };

const SIGNATURE: &[u8] = b"ABKC";
const HEADER: usize = 0x28;
const MODULE: usize = 0x3C;
const ENTRY: usize = 12;
/// For each player, against the allowance for opening.
const PLAYER_CHARGE: u64 = 256;

struct Header {
    endian: Endian,
    modules: u16,
    first_module: u64,
    /// 0 for none.
    bank: u64,
}

impl Header {
    fn parse(bytes: &[u8]) -> Self {
        let first_module = |endian| Fields::new(bytes, endian).skip(0x1C).size();
        let endian =
            if first_module(Endian::Big) < first_module(Endian::Little) { Endian::Big } else { Endian::Little };
        let mut fields = Fields::new(bytes, endian);
        Self { endian, modules: fields.skip(0x0A).u16(), first_module: fields.skip(0x10).size(), bank: fields.size() }
    }
}

/// A bank that lies out of sight is believed.
fn claim_by_bank(probe: &Probe, offset: u64) -> Claim {
    if probe.bytes(offset, 4).is_none_or(|bytes| Bank::starts(&bytes)) { Claim::Certain } else { Claim::Recognised }
}

fn probe(probe: &Probe) -> Claim {
    match Header::parse(probe.head) {
        _ if !probe.has(0, SIGNATURE) => Claim::No,
        Header { first_module: ..0x28 | 0x100_0000.., .. } => Claim::Possible,
        Header { bank: 0, .. } => Claim::Certain,
        Header { bank, .. } => claim_by_bank(probe, bank),
    }
}

/// Of the ABK in an AMB or AMX.
fn wrapped_start(probe: &Probe) -> Option<u64> {
    [Endian::Little, Endian::Big].into_iter().find_map(|endian| {
        let word = |offset: u64| Fields::new(probe.head, endian).skip(offset as usize).size();
        let start = match (word(0), word(8)) {
            (9, _) => 0x40,
            (0, header @ ..=0x40) if word(header) == 4 => header + 0x20,
            (0, header @ ..=0x40) if word(header) == 8 => header + 0x40,
            _ => return None,
        };
        (probe.bytes(start, SIGNATURE.len())? == SIGNATURE).then_some(start)
    })
}

fn sbk_bank(header: &[u8]) -> Option<u64> {
    let endian = match header.get(..4)? {
        b"sbnk" => Endian::Little,
        b"knbs" => Endian::Big,
        _ => return None,
    };
    Some(Fields::new(header, endian).skip(0x10).size())
}

fn probe_sbk(probe: &Probe) -> Claim {
    match sbk_bank(probe.head) {
        Some(offset @ ..0x100_0000) if probe.size.is_none_or(|size| offset < size) => claim_by_bank(probe, offset),
        Some(_) => Claim::Possible,
        None => Claim::No,
    }
}

fn bank_at(source: &Source, offset: u64) -> Result<Source> {
    match source.read_exact(offset, 4, "the header, before the bank,")? {
        signature if Bank::starts(&signature) => Ok(source.window(offset, u64::MAX)),
        other => Err(Error::unsupported(format!("a bank of EA's next generation (\"{}\")", other.escape_ascii()))),
    }
}

fn open_sbk(source: &Source, context: &Context) -> Result<Media> {
    source.collect()?;
    bank::open_tagged(&bank_at(source, sbk_bank(&source.read(0, HEADER)?).unwrap_or(0))?, context)
}

/// The offsets of the sound tables, each once. Players often share one.
fn find_tables(source: &Source, header: &Header, tables: &mut Vec<u64>) -> Result<()> {
    let word_at =
        |offset| Ok::<_, Error>(Fields::new(&source.read_exact(offset, 4, "a module")?, header.endian).size());
    let (mut module, mut seen) = (header.first_module, HashSet::new());
    for _ in 0..header.modules {
        let bytes = source.read_exact(module, MODULE, "a module")?;
        let (players, controllers, data) = (u64::from(bytes[0x24]), u64::from(bytes[0x27]), word_at(module + 0x2C)?);
        source.charge(PLAYER_CHARGE * players)?;
        for player in 0..players {
            let table = word_at(data + word_at(module + MODULE as u64 + 4 * player)? + 4)?;
            if seen.insert(table) {
                tables.push(table);
            }
        }
        module += MODULE as u64 + 4 * (players + controllers);
    }
    Ok(())
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    const IN_BANK: u8 = 0;
    const STREAM: u8 = 1;
    const INTRO_AND_LOOP: u8 = 2;
    source.collect()?;
    let header = Header::parse(&source.read_exact(0, HEADER, "the header")?);
    let bank = if header.bank == 0 { None } else { Some(Bank::read(&bank_at(source, header.bank)?)?) };
    let (mut sounds, mut tables) = (Collection::new(source), Vec::new());
    let found = find_tables(source, &header, &mut tables);
    sounds.keep(|| "the rest of the modules".into(), found)?;

    // Need for Speed: Underground keeps it in another folder.
    let streams = std::cell::LazyCell::new(|| context.neighbours.samples_anywhere("ast"));
    let stream_at = |offset| section::sound_at(streams.as_ref().map_err(Error::clone)?, offset, context.place);
    for table in tables {
        let count = Fields::new(&source.read(table, 4)?, header.endian).size();
        let entries = source.read_exact(table + 4, count as usize * ENTRY, "a table of sounds");
        for entry in sounds.keep(|| "a table of sounds".into(), entries)?.unwrap_or_default().chunks_exact(ENTRY) {
            let mut fields = Fields::new(entry, header.endian);
            match (fields.u8(), fields.skip(3).size(), fields.size(), &bank) {
                // Slot 0 is a dummy.
                (IN_BANK, slot @ 1.., _, Some(bank)) => bank.add_to(&mut sounds, slot)?,
                (STREAM, offset, ..) => sounds.add(|| "a stream".into(), stream_at(offset))?,
                (INTRO_AND_LOOP, intro, looped, _) => {
                    sounds.add(
                        || "a stream".into(),
                        stream_at(intro).and_then(|intro| with_loop(intro, stream_at(looped)?)),
                    )?;
                }
                _ => {}
            }
        }
    }
    sounds.finish("the bank has no sounds")
}

fn with_loop(intro: Sound, looped: Sound) -> Result<Sound> {
    let start = intro.length;
    let sound = Sound::joined(vec![intro, looped])?;
    Ok(Sound { looped: start.zip(sound.length).map(|(start, end)| start..end), ..sound })
}
