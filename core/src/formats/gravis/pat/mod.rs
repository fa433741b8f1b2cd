// SPDX-License-Identifier: MPL-2.0

//! Gravis UltraSound patches: each wave as it is, or the patch as an instrument.

mod envelope;
mod note;
mod wave;

use self::wave::Wave;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::media::{Claim, Collection, Context, Format, Media, Probe, Property, Reader, text};
use crate::source::Source;
use crate::{limits, log};

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    properties: &[Property::Entry, Property::Note, Property::NoteLength],
    ..Reader::new("patdemux", "Gravis patch demuxer", "Plays the waves of a Gravis UltraSound patch, or a note on it")
};

static FORMAT: Format = Format {
    caps: Some("audio/x-gravis-pat"),
    extensions: &["pat"],
    signatures: &[(SIGNATURE, 0)],
    probe: Some(probe),
    confirm,
    ..Format::new("Gravis patch", open)
};

const SIGNATURE: &[u8] = b"GF1PATCH1";
const FILE_HEADER: usize = 129;
const INSTRUMENT_HEADER: usize = 63;
const LAYER_HEADER: usize = 47;

fn probe(probe: &Probe) -> Claim {
    Claim::Certain.when(probe.has(0, SIGNATURE) && probe.has(11, b"\0ID#"))
}

/// The counts are small, and each wave of the first layer is in the file and has a pitch.
fn confirm(probe: &Probe) -> bool {
    const MOST_PARTS: u8 = 8;
    const WAVES: usize = FILE_HEADER + INSTRUMENT_HEADER + LAYER_HEADER;
    let Some(headers) = probe.bytes(0, WAVES) else { return false };
    let (instruments, layers) = (headers[82], headers[FILE_HEADER + 22]);
    let count = headers[FILE_HEADER + INSTRUMENT_HEADER + 6];

    let mut offset = WAVES as u64;
    for _ in 0..count {
        let Some(header) = probe.bytes(offset, wave::HEADER) else { return false };
        let wave = Wave::parse(&header, offset + wave::HEADER as u64);
        if !wave.is_sane() || !probe.holds(wave.data.end) {
            return false;
        }
        offset = wave.data.end;
    }
    instruments <= MOST_PARTS && layers <= MOST_PARTS && count > 0
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    source.collect()?;
    let header = source.read_exact(0, FILE_HEADER, "the header")?;
    let mut fields = Fields::little(&header);
    let (description, instruments) = (text::dos(fields.skip(22).take(60)), fields.u8().max(1));

    let mut patch = Patch { source, offset: FILE_HEADER as u64, name: None, waves: Vec::new() };
    let complete = patch.read_instruments(instruments);
    if patch.waves.is_empty() {
        complete?;
        return Err(Error::empty("the patch has no waves"));
    }
    source.end_at_damage(complete)?;

    let mut media = match context.options.note {
        Some(note) => note::sound(source, &patch.waves, note, context.options.note_length)?.into(),
        None => {
            let mut sounds = Collection::new(source);
            for (index, wave) in patch.waves.iter().enumerate() {
                sounds.add(|| format!("wave {}", index + 1), wave.sound(source))?;
            }
            sounds.finish("the patch's waves are empty")?
        }
    };
    (media.metadata.title, media.metadata.comment) = (patch.name, text::non_empty(description));
    Ok(media)
}

/// The stored sizes of instruments and layers are unreliable, so it goes by those of the waves.
struct Patch<'a> {
    source: &'a Source,
    offset: u64,
    name: Option<String>,
    waves: Vec<Wave>,
}

impl Patch<'_> {
    fn read(&mut self, length: usize, what: &'static str) -> Result<bytes::Bytes> {
        let bytes = self.source.read_exact(self.offset, length, what)?;
        self.offset += length as u64;
        Ok(bytes)
    }

    fn read_instruments(&mut self, count: u8) -> Result<()> {
        for _ in 0..count {
            self.read_instrument()?;
        }
        Ok(())
    }

    fn read_instrument(&mut self) -> Result<()> {
        let header = self.read(INSTRUMENT_HEADER, "an instrument's header")?;
        let mut fields = Fields::little(&header);
        let (name, layers) = (text::dos(fields.skip(2).take(16)), fields.skip(4).u8().max(1));
        self.name = self.name.take().or(text::non_empty(name));
        for _ in 0..layers {
            self.read_layer()?;
        }
        Ok(())
    }

    fn read_layer(&mut self) -> Result<()> {
        let header = self.read(LAYER_HEADER, "a layer's header")?;
        let mut fields = Fields::little(&header);
        let (reuses_data, count) = (fields.u8() != 0 && !self.waves.is_empty(), fields.skip(5).u8());
        for _ in 0..count {
            let wave = Wave::parse(&self.read(wave::HEADER, "a wave's header")?, self.offset);
            log::debug!("{wave:?}");
            if !reuses_data {
                limits::SOUNDS.check(self.waves.len() as u64 + 1)?;
                self.offset = wave.data.end;
                self.waves.push(wave);
            }
        }
        Ok(())
    }
}
