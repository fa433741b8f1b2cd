// SPDX-License-Identifier: MPL-2.0

//! Speech: an HDR lists the sounds in the DAT of its name.

use super::section;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::media::{Claim, Collection, Context, Format, Media, Run, Sound, text};
use crate::source::{Neighbour, Neighbours, Source};

pub static INDEX: Format = Format {
    is_known_by_name: |name, neighbours| {
        let data = if text::has_extension(name, "hdr") { neighbours.namesake(&["dat"])? } else { None };
        data.map_or(Ok(false), |data| begins_with_sound(&data.source))
    },
    ..Format::new(NAME, open_index)
};

/// The DAT of Need for Speed: Hot Pursuit 2 on the PlayStation 2. Others begin as any stream does.
pub static SONY_DATA: Format = Format {
    probe: Some(|probe| Claim::Recognised.when(probe.has(0, SONY))),
    ..Format::new(NAME, |source, context| {
        listed(source, context)?.ok_or_else(|| Error::empty("no HDR beside it lists its sounds"))
    })
};

const NAME: &str = "Electronic Arts speech";
const SONY: &[u8] = b"VAGp";
const SONY_HEADER: u64 = 0x30;
/// With the most sounds and parameters.
const LONGEST_INDEX: usize = 16 + 255 * 129;

fn begins_with_sound(data: &Source) -> Result<bool> {
    Ok([b"SCHl", SONY].contains(&&data.read(0, 4)?[..]))
}

/// The offsets of the sounds, if `index` fits `data`. There is no signature.
fn offsets(index: &Source, data: &Source) -> Result<Option<Vec<u64>>> {
    let bytes = index.read(0, LONGEST_INDEX)?;
    // Where each version has its two counts, its three sizes, and its table.
    let fitting = [(4, 6, 12), (2, 8, 16)].into_iter().find_map(|(counts, sizes, table)| {
        let ([parameters, count], [least, block, low, high]) =
            (Fields::big(&bytes).skip(counts).array(), Fields::big(&bytes).skip(sizes).array());
        let (entry, block) = (2 + usize::from(parameters & 0x7F), 256 * (u64::from(block) + 1));
        let entries = bytes.get(table..table + entry * usize::from(count))?.chunks(entry);
        let offsets: Vec<_> = entries.map(|entry| block * u64::from(Fields::big(entry).u16())).collect();
        let blocks = u16::from_le_bytes([low, high]).min(u16::from_be_bytes([low, high]));
        let is_sane =
            least <= count && bytes[sizes + 4..table].iter().all(|&byte| byte == 0) && offsets.first() == Some(&0);
        (is_sane && data.size().is_none_or(|size| u64::from(blocks) * block <= size)).then_some(offsets)
    });
    Ok(if begins_with_sound(data)? { fitting } else { None })
}

fn sound_at(data: &Source, offset: u64, context: &Context) -> Result<Sound> {
    let header = data.read(offset, SONY_HEADER as usize)?;
    if !header.starts_with(SONY) {
        return section::sound_at(data, offset, context.place);
    }
    let mut fields = Fields::big(&header);
    let (size, rate, start) = (fields.skip(0x0C).size(), fields.u32(), offset + SONY_HEADER);
    Sound::from_run(Run::new(
        data,
        Coding::PsAdpcm,
        AudioSpec::new(rate, 1, data.absolute(offset))?,
        start..start + size,
        None,
    )?)
}

fn sounds(data: &Source, offsets: &[u64], context: &Context) -> Result<Media> {
    data.collect()?;
    let mut sounds = Collection::new(data);
    for (index, &offset) in offsets.iter().enumerate() {
        sounds.add(|| format!("sound {}", index + 1), sound_at(data, offset, context))?;
    }
    sounds.finish("the HDR lists no sounds")
}

fn open_index(index: &Source, context: &Context) -> Result<Media> {
    index.collect()?;
    if context.neighbours.namesake(&["sth"])?.is_some() {
        return Err(Error::unsupported("speech of EA's next generation (HDR with STH)"));
    }
    let data = context.neighbours.samples_in(&["dat"])?;
    sounds(
        &data,
        &offsets(index, &data)?.ok_or_else(|| index.malformed("a table that does not fit the DAT", 0))?,
        context,
    )
}

/// The HDR that fits `data`, and the offsets in it.
pub fn find(data: &Source, neighbours: &Neighbours) -> Result<Option<(Neighbour, Vec<u64>)>> {
    let Some(index) = neighbours.namesake(&["hdr"])? else { return Ok(None) };
    Ok(offsets(&index.source, data)?.map(|offsets| (index, offsets)))
}

/// The sounds of a DAT, if an HDR lists them.
pub fn listed(data: &Source, context: &Context) -> Result<Option<Media>> {
    let found = if text::has_extension(context.name, "dat") {
        data.end_at_damage(find(data, context.neighbours))?
    } else {
        None
    };
    found.map(|(_, offsets)| sounds(data, &offsets, context)).transpose()
}
