// SPDX-License-Identifier: MPL-2.0

//! The `AUDIOnnn.vvv` volumes of King's Quest 5 and its time: bare samples, which only `AUDIOnnn.MAP` divides.

use super::audio_maps;
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::limits;
use crate::media::{Collection, Context, Format, Media, Run, Sound, text};
use crate::source::Source;

pub static FORMAT: Format =
    Format { is_known_by_name: |name, _| Ok(volume_number(name).is_some()), ..Format::new("Sierra CD speech", open) };

const RATE: u32 = 11025;
const ENTRY: usize = 10;
/// In the top bits of the numbers in an old map.
const OLD_RESOURCE_TYPE: u16 = 13;

fn volume_number(name: &str) -> Option<u32> {
    let name = text::file_name(name).to_uppercase();
    let (language, volume) = name.strip_prefix("AUDIO")?.split_once('.')?;
    let is_number = |digits: &str| digits.len() == 3 && digits.bytes().all(|digit| digit.is_ascii_digit());
    if is_number(language) && is_number(volume) { volume.parse().ok() } else { None }
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    let size = source.collect()?;
    super::refuse_recompressed(source)?;
    let folder = audio_maps::folder(source, context);
    let Some(map) = folder.namesake(&["map"])? else {
        let name = text::file_name(context.name).split('.').next().unwrap_or_default();
        return Err(Error::empty(format!("its clips are listed in {name}.MAP, which is not beside it")));
    };
    let map = map.source.read(0, ENTRY * limits::SOUNDS.most as usize)?;
    let is_old = Fields::little(&map).u16() >> 11 == OLD_RESOURCE_TYPE;
    let (number_mask, offset_bits) = if is_old { (0x7FF, 25) } else { (0xFFFF, 28) };

    let mut clips = Vec::new();
    for entry in map.chunks_exact(ENTRY).take_while(|entry| !entry.starts_with(b"\xFF\xFF")) {
        let mut fields = Fields::little(entry);
        let (number, place, length) = (fields.u16() & number_mask, fields.u32(), fields.size());
        if Some(place >> offset_bits) == volume_number(context.name) {
            clips.push((u64::from(place % (1 << offset_bits)), length, number));
        }
    }
    clips.sort_by_key(|&(offset, ..)| offset);

    let (spec, mut sounds) = (AudioSpec::new(RATE, 1, 0)?, Collection::new(source));
    for (offset, length, number) in clips {
        let title = format!("{number}.aud");
        let sound = if offset < size || length == 0 {
            Run::new(source, Coding::Pcm(Pcm::U8), spec, offset..offset + length, None).and_then(Sound::from_run)
        } else {
            Err(source.truncated("the volume, before this clip,", size))
        };
        sounds.add(|| title.clone(), sound.map(|sound| sound.named(Some(title.clone()))))?;
    }
    sounds.finish("its map lists no clips in this volume")
}
