// SPDX-License-Identifier: MPL-2.0

//! The WAD of Doom and its kin, and the sounds that only a WAD can hold.

use crate::codecs::audio::pcm::Pcm;
use crate::error::Result;
use crate::fields::Fields;
use crate::formats::plain_directory::Layout;
use crate::media::archive::{Directory, Storage};
use crate::media::{Context, Format, Media, Probe, Sound};
use crate::source::Source;

pub static FORMAT: Format = Format {
    caps: Some("application/x-doom-wad"),
    extensions: &["wad", "rts"],
    probe: Some(|probe| LAYOUT.probe(probe)),
    is_recent: true,
    was_searched: true,
    ..Format::new("Doom WAD", |source, context| LAYOUT.open(source, context, add))
};

static SOUND: Format = Format::new("Doom sound", open_sound);
static LAYOUT: Layout = Layout { locate, entry_size: 16, name: 8..16 };

const SOUND_HEADER: u64 = 8;
/// At either end. The game never plays it, even where an editor has put sound there.
const PADDING: u64 = 16;

fn locate(probe: &Probe) -> Option<(u64, u64)> {
    let mut fields = probe.fields();
    let (count, offset) = (fields.skip(4).size(), fields.size());
    ((probe.has(0, b"IWAD") || probe.has(0, b"PWAD")) && offset >= 12).then_some((offset, count))
}

/// The rate, and the count of samples. Small pictures and parts of maps begin with a 3 too.
fn sound_header(source: &Source, offset: u64) -> Result<Option<(u16, u64)>> {
    let header = source.read(offset, SOUND_HEADER as usize)?;
    let mut fields = Fields::little(&header);
    Ok(match (fields.u16(), fields.u16(), fields.size()) {
        (3, rate @ 4000.., count @ 49..) => Some((rate, count)),
        _ => None,
    })
}

fn add(directory: &mut Directory, name: &str, mut entry: Fields) -> Result<()> {
    let (offset, size) = (entry.size(), entry.size());
    let has_prefix = name.to_uppercase().starts_with("DS");
    let fits = |(_, count)| SOUND_HEADER + count == size || (has_prefix && SOUND_HEADER + count < size);
    let is_sound = sound_header(directory.source, offset)?.is_some_and(fits);
    directory.add(name, offset, size, if is_sound { Storage::Headerless(&SOUND) } else { Storage::Plain })
}

fn open_sound(source: &Source, _: &Context) -> Result<Media> {
    let (rate, count) = sound_header(source, 0)?.ok_or_else(|| source.malformed("no sound's header", 0))?;
    Ok(Sound::of_pcm(source, Pcm::U8, rate.into(), SOUND_HEADER + PADDING..SOUND_HEADER + count - PADDING)?.into())
}
