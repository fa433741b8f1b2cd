// SPDX-License-Identifier: MPL-2.0

//! Creative Voice files.

mod blocks;
pub mod writer;

use self::blocks::Blocks;
use crate::error::Result;
use crate::fields::Fields;
use crate::log;
use crate::media::{Claim, Context, Format, Media, Probe, Reader, Sound, text};
use crate::source::Source;

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    ..Reader::new("vocdemux", "Creative VOC demuxer", "Plays Creative Voice files as a Sound Blaster did")
};

static FORMAT: Format = Format {
    caps: Some(CAPS),
    extensions: &["voc"],
    signatures: &[(b"Voice File\x1A", 9)],
    probe: Some(probe),
    confirm,
    ..Format::new("Creative VOC", open)
};

const CAPS: &str = "audio/x-voc";
const SIGNATURE: &[u8] = b"Creative Voice File";
const HEADER: u64 = 26;
const FIRST_BLOCK_FIELD: usize = 20;
/// LucasArts speech has this many bytes before the header.
const LUCASARTS_PREFIX: usize = 8;

fn probe(probe: &Probe) -> Claim {
    let has_prefix = probe.has(0, b"VTLK") && probe.has(LUCASARTS_PREFIX, SIGNATURE);
    // Little Big Adventure keeps a flag in place of the first letter.
    let has_flag = probe.has(1, &SIGNATURE[1..]) && probe.has(SIGNATURE.len(), b"\x1A");
    Claim::Certain.when(probe.has(0, SIGNATURE) || has_prefix || has_flag)
}

/// Programs that write VOC hold the whole header. In a file, blocks follow it that lead to sound of a stated length.
fn confirm(probe: &Probe) -> bool {
    u64::from(probe.fields().skip(FIRST_BLOCK_FIELD).u16()) == HEADER && blocks::lead_to_sound(probe, HEADER)
}

fn open(source: &Source, _: &Context) -> Result<Media> {
    let start = if source.read(0, 4)?.starts_with(b"VTLK") { LUCASARTS_PREFIX as u64 } else { 0 };
    let stated = u64::from(
        Fields::little(&source.read_exact(start, HEADER as usize, "the header")?).skip(FIRST_BLOCK_FIELD).u16(),
    );
    log::debug!("VOC header at byte {start}, first block {stated} bytes after it");
    let is_sound = stated >= HEADER && !source.read(start + stated, 1)?.is_empty();
    let mut blocks = Blocks::new(source, start + if is_sound { stated } else { HEADER });

    let mut ahead = blocks.clone();
    // Damage is reported when it is met again.
    let first_sound = ahead.find_first_sound().or_else(|error| if error.is_local() { Ok(None) } else { Err(error) })?;
    blocks.first_spec = ahead.first_spec;
    // A stream's length is a guess until its end: most files are one block of sound.
    let guess = first_sound.as_ref().zip(source.size()).and_then(|(run, size)| ahead.guess_frames(run, size));
    let mut sound = Sound::walking(source, &mut blocks, guess)?;
    if let Some(run) = first_sound {
        (sound.codec, sound.bitrate) = (run.coding.name(), run.bitrate());
    }

    let mut media = Media::from(Sound { looped: blocks.endless, ..sound });
    media.metadata.comment = text::non_empty(if source.is_streaming() { ahead.text } else { blocks.text });
    Ok(media)
}
