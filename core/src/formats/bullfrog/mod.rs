// SPDX-License-Identifier: MPL-2.0

//! Bullfrog's sound banks: a TAB that lists the DAT beside it, or later one file with several of each.

mod table;

use std::path::Path;

use self::table::Record;
use super::packers::rnc;
use crate::codecs::audio::pcm::Pcm;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::formats::creative::voc;
use crate::formats::microsoft::wav;
use crate::limits;
use crate::media::archive::{self, Directory, Storage};
use crate::media::{Claim, Context, Format, Media, Probe, Sound, text};
use crate::source::{Neighbour, Neighbours, Source};

pub static TAB: Format = Format {
    caps: Some("application/x-bullfrog-tab"),
    extensions: &["tab"],
    probe: Some(probe_table),
    parts: Some(|file, neighbours| Ok(read_table(file)?.and(neighbours.namesake(&["dat"])?).into_iter().collect())),
    is_recent: true,
    ..Format::new(NAME, open_table)
};

/// Syndicate's begins with a VOC.
pub static DAT: Format = Format {
    is_known_by_name: |name, neighbours| Ok(text::has_extension(name, "dat") && table_beside(neighbours)?.is_some()),
    name_outranks_content: true,
    was_searched: true,
    ..Format::new(NAME, open_data)
};

/// It begins with a WAV.
pub static JOINED: Format = Format {
    probe: Some(|probe| {
        Claim::Certain.when(wav::size(probe.head).is_some() && !probe.may_wait && find_banks(probe).is_some())
    }),
    is_never_member: true,
    is_recent: true,
    ..Format::new(NAME, |source, context| archive::open(source, context, list_joined))
};

const NAME: &str = "Bullfrog bank";

/// By the quality that ends a bank's name.
static BARE_SAMPLES: [Format; 3] = [
    Format::new(NAME, |source, _| open_bare(source, Pcm::U8, 11_025)),
    Format::new(NAME, |source, _| open_bare(source, Pcm::U8, 22_050)),
    Format::new(NAME, |source, _| open_bare(source, Pcm::S16Le, 44_100)),
];

fn open_bare(source: &Source, pcm: Pcm, rate: u32) -> Result<Media> {
    // The games leave these out too. They hold rubbish, which clicks.
    const TRAILER: u64 = 16;
    Ok(Sound::of_pcm(source, pcm, rate, 0..source.collect()?.saturating_sub(TRAILER))?.into())
}

/// For a bank called `SNDS<bank>-<quality>`.
fn bare_format(name: &str) -> Option<&'static Format> {
    let stem = Path::new(text::file_name(name)).file_stem()?.to_str()?.to_uppercase();
    let (bank, quality) = stem.strip_prefix("SNDS")?.split_once('-')?;
    bank.parse::<u8>().ok()?;
    Some(&BARE_SAMPLES[quality.parse::<usize>().ok().filter(|&quality| quality <= 3)? % 3])
}

fn probe_table(probe: &Probe) -> Claim {
    if rnc::is_packed(probe) {
        return Claim::Possible;
    }
    // Without its size, the records in the head have to do.
    let bytes = || match probe.size {
        Some(size) => probe.bytes(0, size.min(table::LARGEST as u64 + 1) as usize),
        None => probe.bytes(0, probe.head.len()),
    };
    Claim::Likely.when(probe.has(0, &table::START) && bytes().is_some_and(|bytes| table::parse(&bytes).is_some()))
}

fn read_table(file: &Source) -> Result<Option<Vec<Record>>> {
    let read = || {
        let table = rnc::contents(file, &Default::default())?;
        let is_small = table.size() <= Some(table::LARGEST as u64);
        Ok(if is_small { table::parse(&table.read(0, table::LARGEST)?) } else { None })
    };
    read().or_else(|error: Error| if error.is_local() { Ok(None) } else { Err(error) })
}

fn table_beside(neighbours: &Neighbours) -> Result<Option<Vec<Record>>> {
    neighbours.namesake(&["tab"])?.map_or(Ok(None), |file| read_table(&file.source))
}

fn open_table(source: &Source, context: &Context) -> Result<Media> {
    let records = read_table(source)?.ok_or_else(|| Error::empty("the table lists no sounds"))?;
    let Neighbour { source: data, location, .. } =
        context.neighbours.namesake(&["dat"])?.ok_or_else(|| context.neighbours.missing_samples(&["DAT"]))?;
    Ok(Media { data_files: vec![location], ..open_bank(&records, &data, context)? })
}

fn open_data(source: &Source, context: &Context) -> Result<Media> {
    let records =
        table_beside(context.neighbours)?.ok_or_else(|| Error::Missing("The bank has no TAB beside it".into()))?;
    open_bank(&records, source, context)
}

fn open_bank(records: &[Record], data: &Source, context: &Context) -> Result<Media> {
    limits::NESTING.check(context.depth + 1)?;
    let data = rnc::contents(data, &context.archives.neighbours_workspace.slot(context.depth))?;
    archive::open(&data, context, |directory| {
        for Record { name, offset, size } in records {
            let head = data.read(*offset, voc::SIGNATURE.len())?;
            let has_header = head == voc::SIGNATURE || wav::size(&head).is_some();
            let storage = bare_format(context.name).filter(|_| !has_header).map_or(Storage::Plain, Storage::Headerless);
            directory.add(name, *offset, *size, storage)?;
        }
        Ok(())
    })
}

/// Where each bank's data is, and its records. Of its qualities, the first is the best.
fn find_banks(probe: &Probe) -> Option<Vec<(u64, Vec<Record>)>> {
    const SLOT: usize = 16;
    const MOST_BANKS: usize = 256;
    let directory = Fields::little(&probe.bytes(probe.size?.checked_sub(4)?, 4)?).size();
    // Theme Hospital, and Magic Carpet 2.
    [9, 6].into_iter().find_map(|qualities| {
        let counts = probe.bytes(directory, 2 * qualities)?;
        let count = counts.chunks(2).map(|count| usize::from(Fields::little(count).u16())).max()?;
        (1..=MOST_BANKS).contains(&count).then_some(())?;
        let bank = |slots: &[u8]| {
            let mut fields = Fields::little(slots.chunks(SLOT).find(|slot| slot != &[0xFF; SLOT])?);
            let [table, data, table_size, data_size] = [(); 4].map(|()| fields.size());
            let fits = table_size <= table::LARGEST as u64 && (table + table_size).max(data + data_size) <= directory;
            Some((data, table::parse(&fits.then(|| probe.bytes(table, table_size as usize))??)?))
        };
        probe
            .bytes(directory + counts.len() as u64, count * qualities * SLOT)?
            .chunks(qualities * SLOT)
            .map(bank)
            .collect()
    })
}

fn list_joined(directory: &mut Directory) -> Result<()> {
    let banks = Probe::of_source(directory.source, find_banks)?.unwrap_or_default();
    for (index, (data, records)) in banks.iter().enumerate() {
        for Record { name, offset, size } in records {
            let title = if banks.len() > 1 { format!("{}/{name}", index + 1) } else { name.clone() };
            directory.add(&title, data + offset, *size, Storage::Plain)?;
        }
    }
    Ok(())
}
