// SPDX-License-Identifier: MPL-2.0

//! Descent 1 and 2: the sound tables of PIG, HAM, S11 and S22 files, and headerless sounds.

use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding, ima};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::formats::microsoft::wav_writer;
use crate::media::{Claim, Collection, Context, Format, Media, Probe, Property, Reader, Run, Sound, text};
use crate::source::Source;
use crate::{limits, log};

pub static READER: Reader = Reader {
    formats: &[&DSND, &HAM, &PIG],
    properties: &[Property::Entry, Property::SampleRate],
    ..Reader::new(
        "descentdemux",
        "Descent sound demuxer",
        "Plays the sounds in the PIG, HAM, S11 and S22 files of Descent 1 and 2",
    )
};

const CAPS: Option<&str> = Some("audio/x-descent-sounds");

static DSND: Format = Format {
    caps: CAPS,
    extensions: &["s11", "s22"],
    signatures: &[(DSND_SIGNATURE, 0)],
    probe: Some(|probe| Claim::Certain.when(probe.has(0, DSND_SIGNATURE))),
    confirm: confirm_dsnd,
    ..Format::new("Descent 2 sound file", open_dsnd)
};

static HAM: Format =
    Format { caps: CAPS, extensions: &["ham"], probe: Some(probe_ham), ..Format::new("Descent 2 HAM", open_ham) };

static PIG: Format =
    Format { caps: CAPS, extensions: &["pig"], probe: Some(probe_pig), ..Format::new("Descent PIG", open_pig) };

/// A HOG's `.RAW` and `.R22` members, known only by those names.
pub static RAW: Format =
    Format { writer_like: |_, sound| Some(wav_writer::bare_bytes(sound.spec)), ..Format::new("Descent RAW", open_raw) };

const DSND_SIGNATURE: &[u8] = b"DSND\x01\0\0\0";
const DSND_TABLE: u64 = 12;
/// More than any game has.
const MOST_SOUNDS: u64 = 1024;
const LOW_RATE: u32 = 11025;
const HIGH_RATE: u32 = 22050;
const ENTRY_BYTES: usize = 20;
const BITMAP_ENTRY_BYTES: u64 = 17;
/// The game's limit. A larger first word is the offset of the tables.
const MOST_BITMAPS: u64 = 1800;
const FIRST_HAM_WITHOUT_SOUNDS: u32 = 3;

struct Entry<'a> {
    name: &'a [u8],
    samples: u64,
    stored_bytes: u64,
    offset: u64,
}

impl Entry<'_> {
    fn is_adpcm(&self) -> bool {
        self.stored_bytes < self.samples && self.stored_bytes == self.samples.div_ceil(2)
    }
}

fn entries(table: &[u8]) -> impl Iterator<Item = Entry<'_>> {
    table.chunks_exact(ENTRY_BYTES).map(|bytes| {
        let mut fields = Fields::little(bytes);
        Entry {
            name: Fields::little(fields.take(8)).until(0),
            samples: fields.size(),
            stored_bytes: fields.size(),
            offset: fields.size(),
        }
    })
}

fn read_table(
    source: &Source,
    context: &Context,
    offset: u64,
    count: u64,
    rate: impl FnOnce(&[u8]) -> u32,
) -> Result<Media> {
    log::debug!("A table of {count} sounds at byte {offset}");
    limits::SOUNDS.check(count)?;
    let table = source.read_exact(offset, count as usize * ENTRY_BYTES, "the sound table")?;
    let base = offset + table.len() as u64;
    let spec = AudioSpec::new(context.options.sample_rate.unwrap_or_else(|| rate(&table)), 1, 0)?;

    let mut sounds = Collection::new(source);
    for entry in entries(&table) {
        // The shareware game's sounds are IMA, of which it keeps the top byte.
        let adpcm = Coding::Ima(ima::Variant::LOW_FIRST.with_output(ima::Output::TopByte));
        let coding = if entry.is_adpcm() { adpcm } else { Coding::Pcm(Pcm::U8) };
        let name = text::dos(entry.name);
        let sound = Run::new(source, coding, spec, base + entry.offset..Run::TO_END, Some(entry.samples))
            .and_then(Sound::from_run);
        sounds.add(|| name.clone(), sound.map(|sound| sound.named(text::non_empty(name.clone()))))?;
    }
    sounds.finish("the file has no sounds")
}

/// Where the last sound ends, if the table is one that the games could have written: its sounds have names and lie end to end.
fn end_of_orderly_sounds(table: &[u8]) -> Option<u64> {
    let mut end = None;
    for entry in entries(table) {
        let is_named = text::is_plausible_name(entry.name) && entry.name.is_ascii();
        let sizes_agree = entry.stored_bytes == entry.samples || entry.is_adpcm();
        if !is_named || !sizes_agree || end.is_some_and(|end| end != entry.offset) {
            return None;
        }
        end = Some(entry.offset + entry.stored_bytes);
    }
    end
}

fn confirm_dsnd(probe: &Probe) -> bool {
    let count = probe.fields().skip(DSND_SIGNATURE.len()).size().min(MOST_SOUNDS);
    probe.bytes(DSND_TABLE, count as usize * ENTRY_BYTES).is_some_and(|table| end_of_orderly_sounds(&table).is_some())
}

fn open_dsnd(source: &Source, context: &Context) -> Result<Media> {
    source.collect()?;
    let count = Fields::little(&source.read_exact(8, 4, "the header")?).size();
    // Only the name gives the rate. Failing that, the game's first sound has 3,651 samples at the low one.
    let rate = |table: &[u8]| {
        let is_doubled =
            entries(table).any(|entry| entry.name.eq_ignore_ascii_case(b"laser03") && entry.samples > 5500);
        let is_high =
            text::has_extension(context.name, "s22") || (is_doubled && !text::has_extension(context.name, "s11"));
        if is_high { HIGH_RATE } else { LOW_RATE }
    };
    read_table(source, context, DSND_TABLE, count, rate)
}

fn probe_ham(probe: &Probe) -> Claim {
    let has_sounds = probe.fields().skip(4).u32() < FIRST_HAM_WITHOUT_SOUNDS;
    if has_sounds { Claim::Certain } else { Claim::Possible }.when(probe.has(0, b"HAM!"))
}

fn open_ham(source: &Source, context: &Context) -> Result<Media> {
    source.collect()?;
    let header = source.read_exact(4, 8, "the header")?;
    let mut fields = Fields::little(&header);
    let (version, offset) = (fields.u32(), fields.size());
    if version >= FIRST_HAM_WITHOUT_SOUNDS {
        return Err(Error::empty(format!(
            "a version {version} HAM has no sounds; they are in DESCENT2.S11 and DESCENT2.S22"
        )));
    }
    let count = Fields::little(&source.read_exact(offset, 4, "the sound table")?).size();
    read_table(source, context, offset + 4, count, |_| LOW_RATE)
}

/// Where a PIG has its counts, from its first word.
fn pig_counts_offset(head: &[u8]) -> u64 {
    Some(Fields::little(head).size()).filter(|&first| first > MOST_BITMAPS).unwrap_or(0)
}

/// The sound table's offset and its number of entries.
fn pig_table(counts_offset: u64, counts: &[u8]) -> (u64, u64) {
    let mut fields = Fields::little(counts);
    (counts_offset + 8 + BITMAP_ENTRY_BYTES * fields.size(), fields.size())
}

/// There is no signature, so the table has to convince.
fn probe_pig(probe: &Probe) -> Claim {
    const MOST_GAME_DATA: u64 = 4 << 20;
    if probe.has(0, b"PPIG") {
        return Claim::Possible;
    }
    let counts_offset = Some(pig_counts_offset(probe.head)).filter(|&offset| offset < MOST_GAME_DATA);
    let Some((offset, count)) = counts_offset.and_then(|at| Some(pig_table(at, &probe.bytes(at, 8)?))) else {
        return Claim::No;
    };
    let Some(table) = (count <= MOST_SOUNDS && offset < 2 * MOST_GAME_DATA)
        .then(|| probe.bytes(offset, count as usize * ENTRY_BYTES))
        .flatten()
    else {
        return Claim::No;
    };

    let sounds = entries(&table).filter(|entry| entry.samples > 0).count();
    match end_of_orderly_sounds(&table) {
        Some(end) if sounds > 0 && probe.size == Some(offset + table.len() as u64 + end) => Claim::Certain,
        Some(_) if sounds > 1 => Claim::Likely,
        _ => Claim::Possible,
    }
}

fn open_pig(source: &Source, context: &Context) -> Result<Media> {
    source.collect()?;
    let head = source.read(0, 4)?;
    if &head[..] == b"PPIG" {
        return Err(Error::empty("a Descent 2 PIG has only pictures; the sounds are in DESCENT2.S11 and DESCENT2.S22"));
    }
    let counts_offset = pig_counts_offset(&head);
    let (offset, count) = pig_table(counts_offset, &source.read_exact(counts_offset, 8, "the header")?);
    read_table(source, context, offset, count, |_| LOW_RATE)
}

fn open_raw(source: &Source, context: &Context) -> Result<Media> {
    let rate = if text::has_extension(context.name, "r22") { HIGH_RATE } else { LOW_RATE };
    Ok(Sound::from_run(Run::new(source, Coding::Pcm(Pcm::U8), AudioSpec::new(rate, 1, 0)?, 0..Run::TO_END, None)?)?
        .into())
}
