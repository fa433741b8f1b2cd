// SPDX-License-Identifier: MPL-2.0

//! Creative Voice files.

mod blocks;
mod chain;
mod lost_eden;
pub mod writer;

use self::blocks::Blocks;
use crate::error::Result;
use crate::fields::Fields;
use crate::log;
use crate::media::{Claim, Context, Format, Media, Place, Probe, Property, Reader, Sound, text, unless_damaged};
use crate::source::Source;

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    properties: &[Property::Entry],
    ..Reader::new("vocdemux", "Creative VOC demuxer", "Plays Creative Voice files as a Sound Blaster did")
};

pub static FORMAT: Format = Format {
    caps: Some(CAPS),
    extensions: &["voc"],
    signatures: &[(b"Voice File", 9)],
    probe: Some(probe),
    confirm,
    writer_like: |_, sound| writer::WRITER.like(sound),
    ..Format::new("Creative VOC", open)
};

const CAPS: &str = "audio/x-voc";
pub const SIGNATURE: &[u8] = b"Creative Voice File";
const HEADER: u64 = 26;
const FIRST_BLOCK_FIELD: usize = 20;
/// LucasArts speech has this many bytes before the header.
const LUCASARTS_PREFIX: usize = 8;
/// Between files that are laid end to end. Syndicate aligns them to this.
const LONGEST_GAP: usize = 16;

fn probe(probe: &Probe) -> Claim {
    let has_prefix = probe.has(0, b"VTLK") && probe.has(LUCASARTS_PREFIX, SIGNATURE);
    // Little Big Adventure keeps a flag in place of the first letter.
    let has_flag = probe.has(1, &SIGNATURE[1..]) && probe.has(SIGNATURE.len(), b"\x1A");
    Claim::Certain.when(probe.has(0, SIGNATURE) || has_prefix || has_flag)
}

/// Programs that write VOC hold the whole header, and packed data keeps it. In a file, a chain of blocks follows it.
fn confirm(probe: &Probe) -> bool {
    let mut fields = probe.fields();
    // LucasArts speech has the 0.
    let ends_letters = matches!(fields.skip(SIGNATURE.len()).u8(), 0x1A | 0);
    ends_letters && u64::from(fields.u16()) == HEADER && chain::is_recording(probe, HEADER)
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    if text::has_extension(context.name, "mus")
        && let Some(song) = lost_eden::song(source)?
    {
        return Ok(Media { is_sole_entry: true, ..song.into() });
    }
    let start = if source.read(0, 4)?.starts_with(b"VTLK") { LUCASARTS_PREFIX as u64 } else { 0 };
    let (first, text) = read(source, start)?;
    let mut media = if context.place == Place::Found {
        first.into()
    } else {
        let rest = source.clone();
        Media::in_sequence(source, first, Box::new(move |offset| next_sound(&rest, offset)))?
    };
    media.metadata.comment = text::non_empty(text);
    media.is_sole_entry = media.sounds.len() == 1;
    Ok(media)
}

/// Many games lay whole files end to end, and keep their table elsewhere.
fn next_sound(source: &Source, mut offset: u64) -> Result<Option<Sound>> {
    while let Some(gap) = memchr::memmem::find(&source.read(offset, LONGEST_GAP + SIGNATURE.len())?, SIGNATURE) {
        let start = offset + gap as u64;
        let label = || format!("the sound at byte {start}");
        if let Some((sound, _)) = unless_damaged(source, label, read(source, start))? {
            return Ok(Some(sound));
        }
        offset = Blocks::new(source, start + HEADER).end()?;
    }
    Ok(None)
}

/// The sound whose header is at `start`, and its text.
fn read(source: &Source, start: u64) -> Result<(Sound, String)> {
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
    let text = if source.is_streaming() { ahead.text } else { blocks.text };
    Ok((Sound { looped: blocks.endless, ..sound }, text))
}
